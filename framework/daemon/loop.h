/* The event loop, and the platform that it gives the host. */
#ifndef DAEMON_LOOP_H
#define DAEMON_LOOP_H

#include <stdbool.h>

/* From now on each turn of libev's default loop does the controller's work. */
void loop_begin(void);

/* Returns after SIGTERM or SIGINT. */
void loop_run(void);
/* Starts the time in which a new controller finds its network again. Later calls do nothing. */
void loop_begin_rediscovery(void);
bool loop_rediscovery_is_over(void);

#endif
