/* Answers switches' echo requests without delay.
 *
 * One turn of the loop handles all that has arrived, so that its changes share bundles. With
 * thousands of switches that can take a good part of a second. So during a long turn the sessions
 * are read ahead every few milliseconds, and their echo requests are answered. All else that was
 * read waits for the next turn, and the model does not change under a module's feet. */
#ifndef DAEMON_ECHOES_H
#define DAEMON_ECHOES_H

#include "daemon/session.h"

void echoes_start(void);
void echoes_watch(struct session *session);
void echoes_forget(struct session *session);

/* For a request whose turn has come. It may have been answered already. */
void echoes_on_request(struct session *session, struct of_message request);
/* Sends its answers, without waiting for the end of the turn. */
void echoes_send(struct session *session);

void echoes_begin_turn(void);
/* Call it often. It must not interrupt the reading or writing of a session's message. */
void echoes_answer_overdue(void);

#endif
