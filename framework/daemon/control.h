/* The control socket. A request is one line, {"command": NAME, "arguments": [TEXT, ...]}, and its
 * answer another, {"result": VALUE} or {"error": TEXT}. */
#ifndef DAEMON_CONTROL_H
#define DAEMON_CONTROL_H

#include "daemon/listener.h"

void control_accept(int fd, struct peer peer);
/* Answers those whose `wait` is over. Call it after anything has happened. */
void control_answer_waiting(void);

#endif
