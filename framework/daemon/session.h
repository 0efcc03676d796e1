/* One OpenFlow connection. A join passes through these files in order:
 *
 *     gate.c        says who may connect, and over what
 *     session.c     reads messages; session_state.c has its states and deadlines
 *     handshake.c   learns who the switch is, and what it holds
 *     admission.c   settles rival claims, and enters the switch in the model
 *     installer.c   sends what modules then declare
 */
#ifndef DAEMON_SESSION_H
#define DAEMON_SESSION_H

#include "base/budget.h"
#include "daemon/listener.h"
#include "daemon/session_state.h"
#include "daemon/stream.h"
#include "host/flows.h"
#include "host/switches.h"
#include "openflow/decode.h"

struct bundle;

struct session {
    struct stream stream; /* first, so that a stream leads back here */

    enum session_state state;
    uint64_t entered_ms; /* that state */
    struct switch_claim claim;
    pp_switch_id sw;
    uint32_t last_xid;

    ev_timer timer;
    uint64_t heard_ms;
    uint64_t echo_ms;          /* when the unanswered echo was sent, or 0 */
    uint64_t answered_echo_ms; /* when the last one to be answered was sent */
    uint64_t round_trip_ms;
    size_t echoes_ahead;       /* requests in the input that have been answered */
    bool echo_unsent;          /* an answer is in the output */
    uint64_t waiting_since_ms; /* for the answer to a bundle, or to a request for its flows */

    unsigned awaited; /* replies, as bits that handshake.c defines */
    PP_ARRAY(struct pp_port) ports;
    PP_ARRAY(struct found_flow) found;

    struct budget packet_ins;
    PP_ARRAY(struct budget) packet_ins_by_port; /* see packet_in.c */
    uint64_t audited_ms;
    size_t flows_expected; /* when they were last counted; 0 unless the answer is awaited */
    PP_ARRAY(struct bundle *) bundles; /* in flight, oldest first */
};

void session_accept(int fd, struct peer peer);
void session_end(struct session *session, const char *counter, const char *format, ...)
    PRINTF_LIKE(3);
/* Ends it in good order, after what has been written. */
void session_dismiss(struct session *session);
/* Whether one more may come to so many. If not, the session is ended. */
bool session_has_room_for_port(struct session *session, size_t present);

/* For arguments only. */
#define session_name(session) switches_title((session)->claim.address)

static inline struct buffer *session_output(struct session *session)
{
    return stream_output(&session->stream);
}

#endif
