/* Which module's code is running, so that a crash or a hang can be put down to it. The host enters
 * a module before each call into it, and afterwards the one that was running before. */
#ifndef HOST_RUNNING_H
#define HOST_RUNNING_H

#include <periplus/host.h>

/* NULL is the core. Returns the one before. */
struct pp_module *running_enter(struct pp_module *self);

/* These two are safe in a signal handler and in another thread. */

/* The module's name, or NULL if it is the core that runs. */
const char *running_name(void);
/* A number for the core's present call into a module, which no other call has. 0 between calls. */
unsigned long running_call(void);

#define RUN_IN(self, statement)                         \
    do {                                                \
        struct pp_module *outer_ = running_enter(self); \
        statement;                                      \
        running_enter(outer_);                          \
    } while (0)

#endif
