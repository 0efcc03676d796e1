/* Sends each difference in a switch's flows as one atomic bundle. */
#ifndef DAEMON_INSTALLER_H
#define DAEMON_INSTALLER_H

#include "daemon/session.h"

void installer_run(struct session *session);
void installer_on_reply(struct session *session, struct of_message message);
/* False if the error is not about a bundle. */
bool installer_on_error(struct session *session, uint32_t xid, const char *cause);
/* If it is time: offers rejected flows again, and asks how many the switch holds. */
void installer_audit(struct session *session);
/* False if the reply is malformed. */
bool installer_on_count(struct session *session, struct pp_cursor body);
void installer_forget(struct session *session);

#endif
