/* What is asked of a switch before it is admitted. All questions go at once, to save round trips.
 */
#ifndef DAEMON_HANDSHAKE_H
#define DAEMON_HANDSHAKE_H

#include "daemon/session.h"

/* Of a request that a switch may refuse, or leave unanswered. */
#define OPTIONAL_XID (UINT32_MAX - 1)

void handshake_on_hello(struct session *session, struct of_message message);
/* False if the reply is malformed. */
bool handshake_on_reply(struct session *session, struct of_message message);
void handshake_note_port(struct session *session, const struct pp_port *port, bool removed);

/* Asks which declared flows the switch holds. An admitted session may ask again. */
void handshake_ask_flows(struct session *session);

#endif
