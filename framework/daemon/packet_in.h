/* Packet-Ins, passed on to the modules within limits for each port and each switch. */
#ifndef DAEMON_PACKET_IN_H
#define DAEMON_PACKET_IN_H

#include "daemon/session.h"

/* False if it is malformed. */
bool packet_in_read(struct session *session, struct pp_cursor body);

#endif
