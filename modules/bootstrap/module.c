/* bootstrap: a switch joins through a managed neighbour, its anchor.
 *
 * Every managed switch holds flows that answer a neighbour's ARP for the controller, carry its
 * connection up to the root, and report its SYN (anchor.c). That report tells where the newcomer
 * is. So this module asks the routing module for a route that takes that one connection's answers
 * out of the anchor's port, and keeps it until the switch is managed (joins.c). The root's host has
 * usually answered the SYN before the route is there, so that answer is kept and sent again. Once
 * the session is up, the SYN's source MAC address tells which of the newcomer's ports is on the
 * link. */
#include "anchor.h"
#include "joins.h"

#include <periplus/detector.h>
#include <periplus/packet.h>
#include <periplus/pipeline.h>

#include <inttypes.h>

/* On a shared segment several anchors report one SYN. A retransmission comes later than this. */
enum {
    SAME_SYN_MS = 500
};

/* One lost SYN, or a burst that is reported ahead of its answers, is no sign of a firewall. */
enum {
    FIREWALL_SYNS = 3,
    FIREWALL_MS = 2000,
};

/* How many of the switch's ports have this address, and one of them. */
static size_t ports_with_mac(struct pp_module *self, pp_switch_id sw, uint64_t mac,
                             uint16_t *number)
{
    const struct pp_port *port;
    size_t count = 0;
    for (size_t i = 0; (port = pp_port_at(self, sw, i)); i++) {
        count += port->mac == mac;
        *number = port->mac == mac ? port->number : *number;
    }
    return count;
}

/* VLANs of one interface share an address. Then the link is left for C-Advs to find. */
static void infer_link(struct pp_module *self, const struct join *join)
{
    const struct pp_switch *sw = joins_connected(self, &join->route);
    uint16_t port = 0;

    if (sw && ports_with_mac(self, sw->id, join->source_mac, &port) == 1)
        pp_link_seen(self, join->route.anchor, (struct pp_endpoint){sw->id, port});
}

/* Boot flows give a SYN the address of the port that it leaves by, or else the bridge's. */
static void warn_of_rewriting(struct pp_module *self, const struct join *join,
                              const struct pp_switch *sw)
{
    uint16_t port = 0;

    if (join->source_mac != sw->mac && !ports_with_mac(self, sw->id, join->source_mac, &port))
        pp_complain(self, "rewriting-links", PPI_REWRITING_LINK, pp_switch_title(sw),
                    pp_end_title(self, join->route.anchor), join->source_mac);
}

/* A clone's connection seldom gets as far as the core, since the original resets it. */
static void warn_of_clone(struct pp_module *self, const struct join *join)
{
    const struct pp_switch *holder = pp_switch_find(self, join->route.address);
    uint16_t port = 0;

    if (holder && holder->state == PP_SWITCH_MANAGED &&
        !ports_with_mac(self, holder->id, join->source_mac, &port))
        pp_complain(self, "clones",
                    "a switch with MAC address %012" PRIx64
                    " behind %s claims %s, the address of managed switch %016" PRIx64
                    "; it is refused while that one answers, so give each its own --address",
                    join->source_mac, pp_end_title(self, join->route.anchor),
                    pp_dotted(holder->address), holder->dpid);
}

/* A route for the connection of a session that is up would take that session's packets away. The
 * first report may come after the handshake, though, if the switch was reached by its old graph. */
static bool may_route(struct pp_module *self, const struct pp_join_route *route,
                      const struct join *earlier)
{
    const struct pp_switch *sw = joins_connected(self, route);

    if (!pp_site_contains(pp_site(self), route->address) ||
        route->address == pp_site(self)->address) {
        pp_complain(self, "joins-refused",
                    "a join at %s is refused: %s is no address for a switch of this "
                    "network; change its --address",
                    pp_end_title(self, route->anchor), pp_dotted(route->address));
        return false;
    }
    if (sw && (earlier || sw->state == PP_SWITCH_MANAGED)) {
        pp_count(self, "joins-refused");
        return false;
    }
    return !earlier || pp_now_ms(self) - earlier->reported_ms >= SAME_SYN_MS;
}

/* The root's host answers every SYN that it gets, even a forged one. */
static void warn_of_firewall(struct pp_module *self, const struct pp_join_route *route)
{
    struct bootstrap *bootstrap = self->state;
    const struct pp_switch *known = pp_switch_find(self, route->address);

    if (!bootstrap->unanswered_syns++)
        bootstrap->unanswered_since_ms = pp_now_ms(self);
    if (bootstrap->unanswered_syns >= FIREWALL_SYNS &&
        pp_now_ms(self) - bootstrap->unanswered_since_ms >= FIREWALL_MS)
        pp_complain(self, "syns-unanswered",
                    "SYNs from %s arrive at %s, and this host does not answer them; check that its "
                    "firewall lets in TCP ports %u (OpenFlow) and 6640 (OVSDB) on periplus0",
                    known ? pp_switch_title(known) : pp_dotted(route->address),
                    pp_end_title(self, route->anchor), pp_site(self)->openflow_port);
}

static void on_syn(struct pp_module *self, struct pp_endpoint anchor, const struct pp_packet *syn)
{
    struct pp_join_route route = {sizeof route, syn->ip_src, syn->src_port, anchor};
    struct join *join = joins_find(self, route.address, route.tcp_port);

    if (!may_route(self, &route, join) || !(join = join ? join : joins_add(self, route)))
        return;
    *join = (struct join){
        route,        syn->eth_src, join->began_ms, pp_now_ms(self), .answered = join->answered,
        join->unheard};
    pp_count(self, "syns");
    pp_publish(self, .topic = PP_EVENT_JOIN_ROUTE_WANTED, .data = &route, .length = sizeof route);
    warn_of_clone(self, join);
    warn_of_firewall(self, &route);
    infer_link(self, join);
}

static void send_answer(struct pp_module *self, struct join *join)
{
    struct bootstrap *bootstrap = self->state;

    for (struct answer *answer = bootstrap->answers; answer < bootstrap->answers + KEPT_ANSWERS;
         answer++) {
        if (answer->length && answer->address == join->route.address &&
            answer->tcp_port == join->route.tcp_port) {
            pp_packet_out(self, join->root, PP_DO(pp_run(PP_STAGE_ROUTE)), answer->frame,
                          answer->length);
            answer->length = 0;
            join->answered = true;
        }
    }
}

/* It often gets here before the anchor's report of the SYN that it answers. */
static void on_answer(struct pp_module *self, const struct pp_event *event,
                      const struct pp_packet *packet)
{
    struct bootstrap *bootstrap = self->state;
    struct join *join = joins_find(self, packet->ip_dst, packet->dst_port);

    bootstrap->unanswered_syns = 0;
    if (event->length > MAX_ANSWER)
        return;
    struct answer *answer = &bootstrap->answers[bootstrap->answers_seen++ % KEPT_ANSWERS];
    *answer = (struct answer){packet->ip_dst, packet->dst_port, event->length};
    memcpy(answer->frame, event->data, event->length);
    if (join && join->root)
        send_answer(self, join);
}

static void on_packet_in(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_site *site = pp_site(self);
    struct pp_packet packet;
    if (!pp_parse_packet(event->data, event->length, &packet) || !packet.syn)
        return;
    if (event->port == PP_PORT_LOCAL && pp_switch_get(self, event->sw)->root && packet.ack &&
        packet.src_port == site->openflow_port)
        on_answer(self, event, &packet);
    else if (!packet.ack && packet.ip_dst == site->address &&
             packet.dst_port == site->openflow_port && pp_port_get(self, event->sw, event->port))
        on_syn(self, (struct pp_endpoint){event->sw, event->port}, &packet);
}

static void on_route_ready(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_join_route *route = event->data;
    struct join *join =
        event->length < sizeof *route ? NULL : joins_find(self, route->address, route->tcp_port);

    if (!join)
        return;
    join->root = event->sw;
    send_answer(self, join);
    joins_step(self, join);
}

static void on_connected(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_switch *sw = pp_switch_get(self, event->sw);
    struct join *join = joins_find(self, sw->address, sw->session_port);

    anchor_declare(self, sw);
    if (!join)
        return;
    warn_of_rewriting(self, join, sw);
    infer_link(self, join);
    joins_step(self, join);
}

static void on_port_changed(struct pp_module *self, const struct pp_event *event)
{
    anchor_declare(self, pp_switch_get(self, event->sw));
}

static void on_managed(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_switch *sw = pp_switch_get(self, event->sw);
    struct join *join = joins_find(self, sw->address, sw->session_port);

    if (join)
        joins_step(self, join);
}

static bool start(struct pp_module *self)
{
    struct bootstrap *bootstrap = self->state;
    bootstrap->sweep = pp_timer_new(self, joins_sweep, NULL);
    pp_subscribe(self, PP_EVENT_PACKET_IN, on_packet_in);
    pp_subscribe(self, PP_EVENT_JOIN_ROUTE_READY, on_route_ready);
    pp_subscribe(self, PP_EVENT_SWITCH_CONNECTED, on_connected);
    pp_subscribe(self, PP_EVENT_PORT_CHANGED, on_port_changed);
    pp_subscribe(self, PP_EVENT_SWITCH_MANAGED, on_managed);
    return true;
}

static void reconfigure(struct pp_module *self)
{
    for (pp_switch_id sw = 1; sw <= pp_switch_count(self); sw++)
        anchor_declare(self, pp_switch_get(self, sw));
}

static void stop(struct pp_module *self)
{
    free(((struct bootstrap *)self->state)->joins.items);
}

static const struct pp_option options[] = {
    /* 0 leaves each switch with the timeout that it was prepared with. */
    {"upstream-timeout-s", PP_OPTION_INT, .max = UINT16_MAX},
    {"syns-per-port", PP_OPTION_INT, .min = 1, .max = 100000, .default_int = 50},
    {"joins-per-port", PP_OPTION_INT, .min = 1, .max = 100000, .default_int = 64},
    {"joins", PP_OPTION_INT, .min = 1, .max = 100000, .default_int = 4096},
    {0},
};
static const struct pp_service provides[] = {{PP_SERVICE_JOINING, PP_JOINING_VERSION, NULL}, {0}};
static const struct pp_need needs[] = {{PP_SERVICE_ROUTING, PP_ROUTING_VERSION, "graph-routing"},
                                       {0}};

PP_MODULE(.name = "bootstrap", .summary = "Lets switches join through their managed neighbours",
          .options = options, .provides = provides, .needs = needs,
          .state_size = sizeof(struct bootstrap), .start = start, .reconfigure = reconfigure,
          .stop = stop);
