#include "daemon/session.h"

#include "base/channel.h"
#include "daemon/echoes.h"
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
    STRANGER_LIMIT = 1 << 18,
};

static void end(struct session *session, bool abruptly)
{
    session_step(session, SESSION_CLOSED);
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

    if (session->state == SESSION_ADMITTED) {
        counters_add(NULL, counter);
        log_warning("%s is lost: %s", session_name(session), why.text);
    } else {
        complain(NULL, counter, "the connection from %s is ended: %s", session_name(session),
                 why.text);
    }
    end(session, session->state == SESSION_ADMITTED);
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

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    session_check_deadlines(timer->data);
}

static bool on_port_status(struct session *session, struct pp_cursor body)
{
    struct pp_port port;
    bool removed;
    if (!of_read_port_status(body, &port, &removed))
        return false;
    if (session->state != SESSION_ADMITTED)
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
    if (session->state == SESSION_ADMITTED)
        flows_removed(session->sw, cookie);
    return true;
}

static bool on_error(struct session *session, struct of_message message)
{
    struct error cause;
    if (!of_read_error(message.body, &cause))
        return false;
    if (message.xid == OPTIONAL_XID)
        return true;
    if (session->state != SESSION_ADMITTED)
        session_end(session, "sessions-refused", "it answered the handshake with %s", cause.text);
    else if (!installer_on_error(session, message.xid, cause.text))
        complain(NULL, "requests-rejected", "%s rejected a request: %s", session_name(session),
                 cause.text);
    return true;
}

/* False if the message is malformed. */
static bool dispatch(struct session *session, struct of_message message)
{
    switch (message.type) {
    case OF_ECHO_REQUEST:
        echoes_on_request(session, message);
        return true;
    case OF_ECHO_REPLY:
        session_note_echo_reply(session);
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
    if (session->state == SESSION_GREETING)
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
    if (session->state == SESSION_GREETING && rest.at[0] == TLS_FIRST_BYTE)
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
    echoes_send(session);
    echoes_answer_overdue();
}

static void on_failure(struct stream *stream, const char *why)
{
    struct session *session = (struct session *)stream;
    if (session->state == SESSION_ADMITTED) {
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
    session->claim = (struct switch_claim){.address = peer.address,
                                           .root = peer.address == config->site.address,
                                           .session_port = peer.port};
    ev_init(&session->timer, on_timer);
    /* Below the sockets, so that an answer that has arrived is read before its time runs out. */
    ev_set_priority(&session->timer, EV_MINPRI);
    session->timer.data = session;
    session_step(session, SESSION_ACCEPTED);
    of_put_hello(session_output(session));
}
