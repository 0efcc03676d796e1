/* The states of an OpenFlow session, and what moves it between them.
 *
 *     GREETING -> ASKING -> ADMITTED -> ENDED
 *                    |         ^
 *                    +-> CONTESTING
 *
 * Each state before ADMITTED has a deadline. An admitted session has one for each echo, and for
 * each request whose answer it awaits. */
#ifndef DAEMON_SESSION_STATE_H
#define DAEMON_SESSION_STATE_H

#include <stdint.h>

enum session_state {
    SESSION_NEW,
    SESSION_GREETING,   /* awaits the switch's hello */
    SESSION_ASKING,     /* awaits its features, ports and flows */
    SESSION_CONTESTING, /* another session has its address or datapath id, and may be dead */
    SESSION_ADMITTED,
    SESSION_ENDED,
};

enum session_event {
    SESSION_ACCEPTED,
    SESSION_HELLO_RECEIVED,
    SESSION_RIVAL_FOUND,
    SESSION_CLAIM_GRANTED,
    SESSION_CLOSED,
};

struct session;

/* The only place where the state changes. An event that does not suit the state is ignored. */
void session_step(struct session *session, enum session_event event);
/* Ends the session if a deadline has passed, and otherwise sets its timer. */
void session_check_deadlines(struct session *session);

/* An admitted session has sent a request that must be answered; or some answer has come. */
void session_note_request(struct session *session);
void session_note_answer(struct session *session);
/* Sends an echo, unless one is unanswered already. */
void session_probe(struct session *session);
void session_note_echo_reply(struct session *session);

#endif
