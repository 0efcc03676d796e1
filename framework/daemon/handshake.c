#include "daemon/handshake.h"

#include "base/product.h"
#include "base/text.h"
#include "daemon/admission.h"
#include "daemon/installer.h"
#include "host/events.h"
#include "openflow/cookie.h"

enum {
    AWAIT_FEATURES = 1,
    AWAIT_PORTS = 2,
    AWAIT_FLOWS = 4,
    AWAIT_DESCRIPTION = 8,
    /* The maker, the hardware and the software, which begin a description. */
    SOFTWARE_BYTES = 3 * 256,
    MAX_FLOWS = 1 << 16,
    MAX_ROOT_FLOWS = 1 << 20,
};

void handshake_ask_flows(struct session *session)
{
    session_note_request(session);
    session->awaited |= AWAIT_FLOWS;
    of_put_flows_request(session_output(session), OF_MULTIPART_FLOWS, 0, COOKIE_DECLARED,
                         COOKIE_CLASS_MASK);
}

static void ask(struct session *session)
{
    session_step(session, SESSION_HELLO_RECEIVED);
    session->awaited = AWAIT_FEATURES | AWAIT_PORTS | (session->claim.root ? AWAIT_DESCRIPTION : 0);
    of_put_request(session_output(session), OF_MULTIPART_DESCRIPTION,
                   session->claim.root ? 0 : OPTIONAL_XID);
    of_put_plain(session_output(session), OF_FEATURES_REQUEST, 0, NULL, 0);
    of_put_request(session_output(session), OF_MULTIPART_PORTS, 0);
    handshake_ask_flows(session);
}

void handshake_on_hello(struct session *session, struct of_message message)
{
    bool compatible;
    if (message.type != OF_HELLO || !of_read_hello(message, &compatible)) {
        session_end(session, "messages-malformed", "it did not begin with an OpenFlow hello");
    } else if (compatible) {
        ask(session);
    } else {
        of_put_hello_failed(session_output(session));
        session_end(session, "sessions-refused",
                    "it speaks OpenFlow 1.%d and not 1.3; set protocols=OpenFlow13 on its bridge",
                    message.version - 1);
    }
}

void handshake_note_port(struct session *session, const struct pp_port *port, bool removed)
{
    for (size_t i = session->ports.count; i-- > 0;)
        if (session->ports.items[i].number == port->number)
            pp_remove_at(session->ports, i);
    if (!removed && session_has_room_for_port(session, session->ports.count))
        pp_append(session->ports, *port);
}

static bool read_ports(struct session *session, struct pp_cursor entries)
{
    for (struct pp_port port; entries.left;) {
        if (!of_read_port(&entries, &port))
            return false;
        handshake_note_port(session, &port, false);
    }
    return true;
}

static bool read_flows(struct session *session, struct pp_cursor entries)
{
    size_t most = session->claim.root ? MAX_ROOT_FLOWS : MAX_FLOWS;

    for (struct found_flow found; entries.left;) {
        found.set_id = of_flow_set_id(entries);
        if (!of_read_flow(&entries, &found.cookie, &found.flow))
            return false;
        if ((found.cookie & COOKIE_CLASS_MASK) == COOKIE_DECLARED)
            pp_append(session->found, found);
    }
    if (session->found.count > most)
        session_end(session, "sessions-refused", "it holds more than %zu flows of ours", most);
    return true;
}

/* A switch beside the controller that periplus-switch did not prepare keeps the controller's
 * address. */
static bool read_description(struct session *session, struct pp_cursor entries)
{
    char text[64];
    uint32_t address;
    if (!of_read_description(&entries, text, sizeof text))
        return false;
    if (!strncmp(text, DESCRIPTION_PREFIX, strlen(DESCRIPTION_PREFIX)) &&
        pp_parse_address(text + strlen(DESCRIPTION_PREFIX), &address))
        session->claim.address = address;
    return true;
}

static void answered(struct session *session, unsigned question)
{
    session->awaited &= ~question;
    if (session->awaited || session->stream.closed)
        return;
    if (session->state == SESSION_ADMITTED)
        admission_hand_over_flows(session);
    else
        admission_request(session);
}

static bool read_meters(struct session *session, struct pp_cursor entries)
{
    for (struct pp_meter_reading reading; session->state == SESSION_ADMITTED && entries.left;) {
        if (!of_read_meter(&entries, &reading))
            return false;
        publish(.topic = PP_EVENT_METER_READ, .sw = session->sw, .data = &reading,
                .length = sizeof reading);
    }
    return true;
}

static bool on_multipart(struct session *session, struct pp_cursor body)
{
    static const struct reader {
        unsigned what, question;
        bool (*read)(struct session *session, struct pp_cursor entries);
    } readers[] = {
        {OF_MULTIPART_PORTS, AWAIT_PORTS, read_ports},
        {OF_MULTIPART_FLOWS, AWAIT_FLOWS, read_flows},
        {OF_MULTIPART_DESCRIPTION, AWAIT_DESCRIPTION, read_description},
    };
    unsigned what;
    bool more;
    if (!of_read_multipart(&body, &what, &more))
        return false;
    if (what == OF_MULTIPART_FLOW_COUNT)
        return installer_on_count(session, body);
    if (what == OF_MULTIPART_METERS)
        return read_meters(session, body);
    if (what == OF_MULTIPART_DESCRIPTION && body.left >= SOFTWARE_BYTES)
        session->claim.software = text_hash(TEXT_HASH_START, body.at, SOFTWARE_BYTES);
    for (const struct reader *reader = readers; reader < readers + PP_COUNT(readers); reader++) {
        if (reader->what != what || !(session->awaited & reader->question))
            continue;
        session_note_answer(session);
        if (!reader->read(session, body))
            return false;
        if (!more)
            answered(session, reader->question);
    }
    return true;
}

bool handshake_on_reply(struct session *session, struct of_message message)
{
    if (message.type == OF_MULTIPART_REPLY)
        return on_multipart(session, message.body);
    if (!(session->awaited & AWAIT_FEATURES))
        return true;
    if (!of_read_features(message.body, &session->claim.dpid))
        return false;
    answered(session, AWAIT_FEATURES);
    return true;
}
