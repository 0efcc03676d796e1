#include "daemon/session_state.h"

#include "base/channel.h"
#include "daemon/admission.h"
#include "daemon/echoes.h"
#include "daemon/installer.h"
#include "host/loader.h"

enum {
    /* Short, so that by the time a switch reconnects its old session is known to be dead. */
    IDLE_MS = 1500,
    CONTEST_STEP_MS = 20,
    /* A rival that has gone quiet is ended within one timeout and a little more. */
    CONTEST_TIMEOUTS = 2,
    /* For a switch that keeps talking, and answers neither a request nor an echo. */
    LONGEST_WAIT_TIMEOUTS = 6,
};

static enum session_state next_state(enum session_state state, enum session_event event)
{
    bool claiming = state == SESSION_ASKING || state == SESSION_CONTESTING;

    switch (event) {
    case SESSION_ACCEPTED:
        return state == SESSION_NEW ? SESSION_GREETING : state;
    case SESSION_HELLO_RECEIVED:
        return state == SESSION_GREETING ? SESSION_ASKING : state;
    case SESSION_RIVAL_FOUND:
        return claiming ? SESSION_CONTESTING : state;
    case SESSION_CLAIM_GRANTED:
        return claiming ? SESSION_ADMITTED : state;
    default:
        return SESSION_ENDED;
    }
}

static void wake(struct session *session, uint64_t delay_ms)
{
    ev_timer_stop(EV_DEFAULT, &session->timer);
    ev_timer_set(&session->timer, (double)delay_ms / 1000, 0);
    ev_timer_start(EV_DEFAULT, &session->timer);
}

void session_step(struct session *session, enum session_event event)
{
    enum session_state before = session->state;

    session->state = next_state(before, event);
    if (session->state == before)
        return;
    session->entered_ms = monotonic_ms();
    if (session->state == SESSION_ADMITTED)
        echoes_watch(session);
    if (before == SESSION_ADMITTED) {
        echoes_forget(session);
        admission_withdraw(session);
    }
    if (session->state == SESSION_ENDED)
        ev_timer_stop(EV_DEFAULT, &session->timer);
    else if (session->state == SESSION_GREETING || session->state == SESSION_ASKING)
        wake(session, loader_config()->session_timeout_ms);
    else
        wake(session, 0);
}

void session_probe(struct session *session)
{
    if (session->echo_ms)
        return;
    session->echo_ms = monotonic_ms();
    of_put_plain(session_output(session), OF_ECHO_REQUEST, 0, NULL, 0);
}

void session_note_echo_reply(struct session *session)
{
    if (!session->echo_ms)
        return;
    session->round_trip_ms = session->heard_ms - session->echo_ms;
    session->answered_echo_ms = session->echo_ms;
    session->echo_ms = 0;
}

static bool awaits_an_answer(const struct session *session)
{
    return session->awaited || session->bundles.count;
}

void session_note_request(struct session *session)
{
    if (!awaits_an_answer(session))
        session->waiting_since_ms = monotonic_ms();
}

void session_note_answer(struct session *session)
{
    session->waiting_since_ms = monotonic_ms();
}

/* A switch takes messages in order. So if it has answered an echo that was sent after the request,
 * the request is not merely behind on a slow link: it will never be answered. */
static bool request_is_lost(struct session *session, uint64_t timeout_ms)
{
    uint64_t waited_ms = monotonic_ms() - session->waiting_since_ms;

    if (!awaits_an_answer(session) || waited_ms < timeout_ms / 2)
        return false;
    if (session->answered_echo_ms > session->waiting_since_ms)
        return waited_ms >= timeout_ms;
    session_probe(session);
    return waited_ms >= LONGEST_WAIT_TIMEOUTS * timeout_ms;
}

/* The time counts from our echo, not from the peer's last word: if it is the controller that was
 * stopped for a while, the peer still gets its chance to answer. */
static void check_admitted(struct session *session, uint64_t timeout_ms)
{
    uint64_t idle_ms = monotonic_ms() - session->heard_ms;

    switches_get(session->sw)->view.round_trip_ms = stream_round_trip_ms(&session->stream);
    installer_audit(session);
    if (idle_ms >= IDLE_MS)
        session_probe(session);
    if (session->echo_ms && monotonic_ms() - session->echo_ms >= timeout_ms &&
        idle_ms >= timeout_ms)
        session_end(session, "sessions-timed-out", "it has not answered for %u s",
                    (unsigned)(timeout_ms / 1000));
    else if (request_is_lost(session, timeout_ms))
        session_end(session, "sessions-timed-out",
                    "it is alive, but has left %s unanswered for %u s; it must connect again",
                    session->awaited ? "a request for its flows" : "a bundle of flows",
                    (unsigned)((monotonic_ms() - session->waiting_since_ms) / 1000));
    else
        wake(session, idle_ms < IDLE_MS ? IDLE_MS - idle_ms : IDLE_MS / 3);
}

static void check_contesting(struct session *session, uint64_t timeout_ms)
{
    admission_request(session);
    if (session->state != SESSION_CONTESTING)
        return;
    if (monotonic_ms() - session->entered_ms >= CONTEST_TIMEOUTS * timeout_ms)
        session_end(session, "sessions-refused",
                    "another session has its address or datapath id, and is still being heard; "
                    "give each switch its own --address");
    else
        wake(session, CONTEST_STEP_MS);
}

void session_check_deadlines(struct session *session)
{
    uint64_t timeout_ms = loader_config()->session_timeout_ms;

    if (session->state == SESSION_ADMITTED)
        check_admitted(session, timeout_ms);
    else if (session->state == SESSION_CONTESTING)
        check_contesting(session, timeout_ms);
    else
        session_end(session, "sessions-timed-out",
                    "it did not finish the OpenFlow handshake in time");
}
