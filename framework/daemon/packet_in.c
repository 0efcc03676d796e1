#include "daemon/packet_in.h"

#include "host/complaint.h"
#include "host/counters.h"
#include "host/events.h"
#include "host/loader.h"

static const char *name_of(const struct session *session, uint16_t number)
{
    const struct pp_port *port = switches_port(session->sw, number);

    return port ? port->name : "no link";
}

/* By the port's place in its switch. One more serves all ports that are no links. */
static struct budget *budget_of(struct session *session, uint16_t number)
{
    const struct pp_port *port = switches_port(session->sw, number);
    size_t place = port ? (size_t)(port - switches_get(session->sw)->ports.items) + 1 : 0;

    return pp_item(session->packet_ins_by_port, place);
}

/* The port is asked first, so that a flood on one leaves room for the others. */
static bool is_within_limits(struct session *session, uint16_t port)
{
    const struct limits *limits = &loader_config()->guards.limits;

    if (!budget_take(budget_of(session, port), limits->packet_ins_per_port, 1000,
                     session->heard_ms))
        complain(NULL, "packet-ins-refused",
                 "%s sends more than %u Packet-Ins a second from port %u (%s), and the rest are "
                 "dropped; "
                 "see the limit packet-ins-per-port",
                 session_name(session), limits->packet_ins_per_port, port, name_of(session, port));
    else if (!budget_take(&session->packet_ins, limits->packet_ins_per_switch, 1000,
                          session->heard_ms))
        complain(
            NULL, "packet-ins-refused",
            "%s sends more than %u Packet-Ins a second, and the rest are dropped; see the limit "
            "packet-ins-per-switch",
            session_name(session), limits->packet_ins_per_switch);
    else
        return true;
    return false;
}

bool packet_in_read(struct session *session, struct pp_cursor body)
{
    uint16_t port;
    struct pp_cursor frame;

    if (!of_read_packet_in(body, &port, &frame))
        return false;
    if (session->state != SESSION_ADMITTED)
        return true;
    counters_add(NULL, "packet-ins");
    if (is_within_limits(session, port))
        publish(.topic = PP_EVENT_PACKET_IN, .sw = session->sw, .port = port, .data = frame.at,
                .length = frame.left);
    return true;
}
