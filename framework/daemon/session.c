#include "daemon/session.h"

#include "base/channel.h"
#include "daemon/admission.h"
#include "daemon/gate.h"
#include "daemon/handshake.h"
#include "daemon/installer.h"
#include "daemon/packet_in.h"
#include "daemon/tls.h"
#include "host/complaint.h"
#include "host/counters.h"
#include "host/loader.h"

#include <unistd.h>

enum {
    /* Short, so that by the time a switch reconnects its old session is known to be dead. */
    IDLE_MS = 1500,
    STRANGER_LIMIT = 1 << 18,
};

static void end(struct session *session, bool abruptly)
{
    ev_timer_stop(EV_DEFAULT, &session->timer);
    admission_withdraw(session);
    if (abruptly)
        stream_abort(&session->stream);
    else
        stream_close(&session->stream);
}

void session_end(struct session *session, const char *counter, const char *format, ...)
{
    struct error why;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why.text, sizeof why.text, format, arguments);
    va_end(arguments);
    if (session->stream.closed)
        return;

    if (session->phase == SESSION_ADMITTED) {
        counters_add(NULL, counter);
        log_warning("%s is lost: %s", session_name(session), why.text);
    } else {
        complain(NULL, counter, "the connection from %s is ended: %s", session_name(session),
                 why.text);
    }
    end(session, session->phase == SESSION_ADMITTED);
}

void session_dismiss(struct session *session)
{
    end(session, false);
}

bool session_has_room_for_port(struct session *session, size_t present)
{
    uint32_t most = loader_config()->guards.limits.ports;

    if (present >= most)
        session_end(session, "sessions-refused",
                    "it has more than %u ports, its bridge's own among them; see the limit ports",
                    most);
    return present < most;
}

void session_probe(struct session *session)
{
    if (session->echo_ms)
        return;
    session->echo_ms = monotonic_ms();
    of_put_plain(session_output(session), OF_ECHO_REQUEST, 0, NULL, 0);
}

void session_wake(struct session *session, uint64_t delay_ms)
{
    ev_timer_stop(EV_DEFAULT, &session->timer);
    ev_timer_set(&session->timer, (double)delay_ms / 1000, 0);
    ev_timer_start(EV_DEFAULT, &session->timer);
}

/* The time counts from our echo, not from the peer's last word: if it is the controller that was
 * stopped for a while, the peer still gets its chance to answer. */
static void check_alive(struct session *session)
{
    uint64_t now = monotonic_ms();
    uint64_t timeout = loader_config()->session_timeout_ms;
    uint64_t idle = now - session->heard_ms;
    if (idle >= IDLE_MS)
        session_probe(session);
    if (session->echo_ms && now - session->echo_ms >= timeout && idle >= timeout)
        session_end(session, "sessions-timed-out", "it has not answered for %u s",
                    (unsigned)(timeout / 1000));
    else
        session_wake(session, idle < IDLE_MS ? IDLE_MS - idle : IDLE_MS / 3);
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
    struct session *session = timer->data;
    (void)loop, (void)events;
    if (session->phase == SESSION_ADMITTED) {
        installer_audit(session);
        check_alive(session);
    } else if (session->phase == SESSION_CONTESTING) {
        admission_request(session);
    } else {
        session_end(session, "sessions-timed-out",
                    "it did not finish the OpenFlow handshake in time");
    }
}

static bool on_port_status(struct session *session, struct pp_cursor body)
{
    struct pp_port port;
    bool removed;
    if (!of_read_port_status(body, &port, &removed))
        return false;
    if (session->phase != SESSION_ADMITTED)
        handshake_note_port(session, &port, removed);
    else if (removed || switches_port(session->sw, port.number) ||
             session_has_room_for_port(session, switches_get(session->sw)->ports.count + 1))
        switches_update_port(session->sw, &port, removed);
    return true;
}

static bool on_flow_removed(struct session *session, struct pp_cursor body)
{
    uint64_t cookie;
    if (!of_read_flow_removed(body, &cookie))
        return false;
    if (session->phase == SESSION_ADMITTED)
        flows_removed(session->sw, cookie);
    return true;
}

static bool on_error(struct session *session, struct of_message message)
{
    struct error cause;
    if (!of_read_error(message.body, &cause))
        return false;
    if (session->phase != SESSION_ADMITTED)
        session_end(session, "sessions-refused", "it answered the handshake with %s", cause.text);
    else if (!installer_on_error(session, message.xid, cause.text))
        complain(NULL, "requests-rejected", "%s rejected a request: %s", session_name(session),
                 cause.text);
    return true;
}

static void on_echo_reply(struct session *session)
{
    if (session->echo_ms)
        session->round_trip_ms = session->heard_ms - session->echo_ms;
    session->echo_ms = 0;
}

/* False if the message is malformed. */
static bool dispatch(struct session *session, struct of_message message)
{
    switch (message.type) {
    case OF_ECHO_REQUEST:
        of_put_plain(session_output(session), OF_ECHO_REPLY, message.xid, message.body.at,
                     message.body.left);
        return true;
    case OF_ECHO_REPLY:
        on_echo_reply(session);
        return true;
    case OF_PACKET_IN:
        return packet_in_read(session, message.body);
    case OF_PORT_STATUS:
        return on_port_status(session, message.body);
    case OF_FLOW_REMOVED:
        return on_flow_removed(session, message.body);
    case OF_ERROR:
        return on_error(session, message);
    case OF_FEATURES_REPLY:
    case OF_MULTIPART_REPLY:
        return handshake_on_reply(session, message);
    case OF_BARRIER_REPLY:
    case OF_EXPERIMENTER:
        installer_on_reply(session, message);
        return true;
    default:
        return message.type <= OF_LAST_TYPE;
    }
}

static void on_message(struct session *session, struct of_message message)
{
    counters_add(NULL, "messages-received");
    if (session->phase == SESSION_GREETING)
        handshake_on_hello(session, message);
    else if (message.version != OF_VERSION || !dispatch(session, message))
        session_end(session, "messages-malformed",
                    "it sent a malformed OpenFlow message (version %u, type %u)", message.version,
                    message.type);
}

static void on_input(struct stream *stream)
{
    struct session *session = (struct session *)stream;
    struct pp_cursor rest = pp_cursor_over(stream->input.data, stream->input.length);
    struct of_message message;
    enum of_framing framing;
    session->heard_ms = monotonic_ms();
    if (session->phase == SESSION_GREETING && rest.at[0] == TLS_FIRST_BYTE)
        session_end(
            session, "sessions-refused",
            "it speaks TLS, and this controller has no tls section; add one, or prepare the switch "
            "without --ca");
    while (!stream->closed && (framing = of_next_message(&rest, &message)) != OF_FRAME_PARTIAL) {
        if (framing == OF_FRAME_BROKEN)
            session_end(session, "messages-malformed",
                        "it sent a malformed OpenFlow message (shorter than its header)");
        else
            on_message(session, message);
    }
    buffer_drop_front(&stream->input, stream->input.length - rest.left);
}

static void on_failure(struct stream *stream, const char *why)
{
    struct session *session = (struct session *)stream;
    if (session->phase == SESSION_ADMITTED) {
        session_end(session, "sessions-lost", "%s", why);
        return;
    }
    /* A switch whose agent starts afresh abandons a handshake; that is not worth a warning. */
    log_debug("the connection from %s has ended: %s", session_name(session), why);
    counters_add(NULL, "handshakes-abandoned");
    end(session, false);
}

static void on_refusal(struct stream *stream, const char *why)
{
    session_end((struct session *)stream, "sessions-refused", "%s", why);
}

static void release(struct stream *stream)
{
    struct session *session = (struct session *)stream;
    ev_timer_stop(EV_DEFAULT, &session->timer);
    gate_leave(stream);
    installer_forget(session);
    free(session->packet_ins_by_port.items);
    free(session->bundles.items);
    free(session->ports.items);
    free(session->found.items);
    free(session);
}

void session_accept(int fd, struct peer peer)
{
    static const struct stream_owner owner = {on_input, on_failure, on_refusal, release};
    const struct config *config = loader_config();
    if (!gate_admits(peer.address, "sessions-refused")) {
        close(fd);
        return;
    }
    struct session *session = pp_allocate(1, sizeof *session);
    stream_open(&session->stream, fd, &owner, STRANGER_LIMIT);
    gate_enter(&session->stream, peer.address);
    session->identity = (struct switch_identity){.address = peer.address,
                                                 .root = peer.address == config->site.address,
                                                 .session_port = peer.port};
    ev_init(&session->timer, on_timer);
    /* Below the sockets, so that an answer that has arrived is read before its time runs out. */
    ev_set_priority(&session->timer, EV_MINPRI);
    session->timer.data = session;
    session_wake(session, config->session_timeout_ms);
    of_put_hello(session_output(session));
}
