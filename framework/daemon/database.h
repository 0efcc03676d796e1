/* OVSDB connections. Switches make them, as they do their OpenFlow ones. */
#ifndef DAEMON_DATABASE_H
#define DAEMON_DATABASE_H

#include "daemon/listener.h"

void database_accept(int fd, struct peer peer);
/* Sends any difference in the switch's settings. */
void database_run(pp_switch_id sw);
/* Pairs connections with their switches. Call it after anything has happened. */
void databases_pair(void);

/* After a reload: ends the connections that would not be accepted now, and has the rest report the
 * columns that the modules now watch. */
void databases_review(void);

#endif
