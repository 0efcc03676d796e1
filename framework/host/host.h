/* The host: all that modules see, with no sockets and no event loop of its own. */
#ifndef HOST_HOST_H
#define HOST_HOST_H

#include <periplus/host.h>

extern const struct pp_host host_functions;

/* Takes back everything that a module made. */
void host_release(struct pp_module *self);

/* Tells a module that has started late how the network stands. */
void host_catch_up(struct pp_module *self);

/* Forgets the network. Needs every module released. */
void host_clear(void);

/* Delivers events, hands over changed flows and decides what is managed, until nothing is left to
 * do. The platform calls it after anything has happened. */
void host_settle(void);

/* The time for rediscovery is over: from now on a managed switch keeps only what is declared. */
void host_end_rediscovery(void);

#endif
