/* Who may connect as a switch, for OpenFlow and OVSDB alike. Until a connection is known to be a
 * switch's it is a stranger, and there is room for only so many. */
#ifndef DAEMON_GATE_H
#define DAEMON_GATE_H

#include "daemon/stream.h"

/* Whether the address may connect at all. If not, it complains under this counter. */
bool gate_admits(uint32_t address, const char *counter);

/* Puts a new stream under TLS, if that is required, and counts it among the strangers. The oldest
 * one makes room if need be, so that those who say nothing cannot keep a switch out. */
void gate_enter(struct stream *stream, uint32_t address);

/* It is a stranger no more, or is gone. */
void gate_leave(struct stream *stream);

/* Whether the stream may speak for this switch, under the configuration as it is now. */
bool gate_authorises(const struct stream *stream, uint32_t address, struct error *error);

#endif
