/* Modules run inside the controller, so one that crashes or hangs takes it down. The guard cannot
 * prevent that. It names the module, in the log and in the state-directory for the next run, and it
 * turns a hang into an exit, so that the service manager starts a new controller. */
#ifndef DAEMON_CRASH_GUARD_H
#define DAEMON_CRASH_GUARD_H

#include "base/log.h"

struct crash {
    char module[256]; /* empty if it was the core */
    char how[64];     /* such as "crashed (Segmentation fault)" */
};

/* How the last run ended, if it ended badly. The record is then removed. */
bool crash_guard_take_record(struct crash *crash);

/* Call it once the state-directory is open, and before any module is loaded. */
void crash_guard_begin(void);
void crash_guard_set_timeout(unsigned seconds);
/* The controller is stopping in good order. */
void crash_guard_end(void);

#endif
