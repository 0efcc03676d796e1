/* Sends each difference in a switch's flows as one atomic bundle. */
#ifndef DAEMON_INSTALLER_H
#define DAEMON_INSTALLER_H

#include "daemon/session.h"

void installer_run(struct session *session);
void installer_on_reply(struct session *session, struct of_message message);
/* False if the error is not about a bundle. */
bool installer_on_error(struct session *session, uint32_t xid, const char *cause);
void installer_forget(struct session *session);

#endif
