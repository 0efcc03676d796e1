/* bootstrap: a switch joins through a managed neighbour, its anchor.
 *
 * The anchor reports the newcomer's SYN, which tells where to send the answers. Once the session is
 * up, the SYN's source MAC address tells which of the newcomer's ports is on that link. */
#include "anchor.h"

#include <periplus/memory.h>
#include <periplus/packet.h>
#include <periplus/pipeline.h>
#include <periplus/routing.h>

#include <inttypes.h>

enum {
    MAX_JOINS = 4096,
    JOIN_LIFE_MS = 20000,
    SWEEP_MS = 1000,
    /* On a shared segment several anchors report one SYN. A retransmission comes later than this.
     */
    SAME_SYN_MS = 500,
    MAX_ANSWER = 160,
};

/* One address's latest attempt to connect. */
struct join {
    struct pp_join_route route; /* its anchor is 0 until the SYN is reported */
    uint64_t source_mac;
    uint64_t touched_ms, reported_ms;
    pp_switch_id root; /* 0 until the route is ready */
    bool wanted, warned;
    size_t answer_length;
    uint8_t answer[MAX_ANSWER];
};

struct bootstrap {
    PP_ARRAY(struct join) joins;
    struct pp_timer *sweep;
};

static struct join *find_join(struct pp_module *self, uint32_t address)
{
    struct bootstrap *bootstrap = self->state;
    for (size_t i = 0; i < bootstrap->joins.count; i++)
        if (bootstrap->joins.items[i].route.address == address)
            return &bootstrap->joins.items[i];
    return NULL;
}

/* NULL if the attempt is refused. */
static struct join *join_for(struct pp_module *self, uint32_t address, uint16_t tcp_port)
{
    struct bootstrap *bootstrap = self->state;
    struct join *join = find_join(self, address);
    if (!pp_site_contains(pp_site(self), address) || address == pp_site(self)->address ||
        (!join && bootstrap->joins.count == MAX_JOINS)) {
        pp_count(self, "joins-refused");
        return NULL;
    }
    if (!join) {
        if (!bootstrap->joins.count)
            pp_timer_start(self, bootstrap->sweep, SWEEP_MS);
        pp_append(bootstrap->joins, (struct join){0});
        join = &bootstrap->joins.items[bootstrap->joins.count - 1];
    }
    if (join->route.address != address || join->route.tcp_port != tcp_port)
        *join = (struct join){.route = {sizeof join->route, address, tcp_port},
                              .wanted = join->wanted,
                              .warned = join->warned};
    join->touched_ms = pp_now_ms(self);
    return join;
}

static void finish(struct pp_module *self, struct join *join)
{
    struct bootstrap *bootstrap = self->state;
    if (join->wanted)
        pp_publish(self, .topic = PP_EVENT_JOIN_ROUTE_DONE, .data = &join->route,
                   .length = sizeof join->route);
    pp_remove_at(bootstrap->joins, (size_t)(join - bootstrap->joins.items));
}

static const struct pp_switch *connected_by(struct pp_module *self, const struct join *join)
{
    const struct pp_switch *sw = pp_switch_find(self, join->route.address);
    return sw && sw->state != PP_SWITCH_LOST && sw->session_port == join->route.tcp_port ? sw
                                                                                         : NULL;
}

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
    const struct pp_switch *sw = connected_by(self, join);
    uint16_t port = 0;
    if (sw && join->route.anchor.sw && ports_with_mac(self, sw->id, join->source_mac, &port) == 1)
        pp_link_seen(self, join->route.anchor, (struct pp_endpoint){sw->id, port});
}

/* A clone's connection seldom gets as far as the core, since the original resets it. */
static void warn_of_clone(struct pp_module *self, struct join *join)
{
    const struct pp_switch *holder = pp_switch_find(self, join->route.address);
    uint16_t port = 0;
    if (join->warned || !holder || holder->state != PP_SWITCH_MANAGED ||
        ports_with_mac(self, holder->id, join->source_mac, &port))
        return;
    join->warned = true;
    pp_log(self, PP_LOG_WARNING,
           "a switch with MAC address %012" PRIx64
           " behind %s port %u claims %s, the address of managed switch %016" PRIx64
           "; it is refused while that one answers, so give each its own --address",
           join->source_mac, pp_dotted(pp_switch_get(self, join->route.anchor.sw)->address),
           join->route.anchor.port, pp_dotted(holder->address), holder->dpid);
}

static void on_syn(struct pp_module *self, struct pp_endpoint anchor, const struct pp_packet *syn)
{
    struct join *join = join_for(self, syn->ip_src, syn->src_port);
    if (!join || (join->route.anchor.sw && pp_now_ms(self) - join->reported_ms < SAME_SYN_MS))
        return;
    join->route.anchor = anchor;
    join->source_mac = syn->eth_src;
    join->reported_ms = pp_now_ms(self);
    join->root = 0;
    join->wanted = true;
    pp_count(self, "syns");
    pp_publish(self, .topic = PP_EVENT_JOIN_ROUTE_WANTED, .data = &join->route,
               .length = sizeof join->route);
    warn_of_clone(self, join);
    infer_link(self, join);
}

static void send_answer(struct pp_module *self, struct join *join)
{
    if (!join->root || !join->answer_length)
        return;
    pp_packet_out(self, join->root, PP_DO(pp_run(PP_STAGE_ROUTE)), join->answer,
                  join->answer_length);
    join->answer_length = 0;
}

/* It often gets here before the anchor's report of the SYN that it answers. */
static void on_answer(struct pp_module *self, const struct pp_event *event,
                      const struct pp_packet *answer)
{
    struct join *join =
        event->length <= MAX_ANSWER ? join_for(self, answer->ip_dst, answer->dst_port) : NULL;
    if (!join)
        return;
    memcpy(join->answer, event->data, event->length);
    join->answer_length = event->length;
    send_answer(self, join);
}

static void on_packet_in(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_site *site = pp_site(self);
    struct pp_packet packet;
    if (!pp_parse_packet(event->data, event->length, &packet) || !packet.syn)
        return;
    if (event->port == PP_PORT_LOCAL && packet.ack && packet.src_port == site->openflow_port)
        on_answer(self, event, &packet);
    else if (!packet.ack && packet.ip_dst == site->address &&
             packet.dst_port == site->openflow_port && pp_port_get(self, event->sw, event->port))
        on_syn(self, (struct pp_endpoint){event->sw, event->port}, &packet);
}

static void on_route_ready(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_join_route *route = event->data;
    struct join *join = event->length < sizeof *route ? NULL : find_join(self, route->address);
    if (!join || join->route.tcp_port != route->tcp_port)
        return;
    join->root = event->sw;
    send_answer(self, join);
}

static void on_connected(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_switch *sw = pp_switch_get(self, event->sw);
    const struct join *join = find_join(self, sw->address);
    anchor_declare(self, sw);
    if (join)
        infer_link(self, join);
}

static void on_managed(struct pp_module *self, const struct pp_event *event)
{
    struct join *join = find_join(self, pp_switch_get(self, event->sw)->address);
    if (join && connected_by(self, join))
        finish(self, join);
}

/* A switch that is connected but not yet managed still depends on its join route. */
static void sweep(struct pp_module *self, void *data)
{
    struct bootstrap *bootstrap = self->state;
    (void)data;
    for (size_t i = bootstrap->joins.count; i-- > 0;) {
        struct join *join = &bootstrap->joins.items[i];
        const struct pp_switch *sw = connected_by(self, join);
        if (sw ? sw->state == PP_SWITCH_MANAGED
               : pp_now_ms(self) - join->touched_ms >= JOIN_LIFE_MS)
            finish(self, join);
    }
    if (bootstrap->joins.count)
        pp_timer_start(self, bootstrap->sweep, SWEEP_MS);
}

static bool start(struct pp_module *self)
{
    struct bootstrap *bootstrap = self->state;
    bootstrap->sweep = pp_timer_new(self, sweep, NULL);
    pp_subscribe(self, PP_EVENT_PACKET_IN, on_packet_in);
    pp_subscribe(self, PP_EVENT_JOIN_ROUTE_READY, on_route_ready);
    pp_subscribe(self, PP_EVENT_SWITCH_CONNECTED, on_connected);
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
    {0},
};
static const struct pp_need needs[] = {{PP_SERVICE_ROUTING, PP_ROUTING_VERSION, "graph-routing"},
                                       {0}};

PP_MODULE(.name = "bootstrap", .summary = "Lets switches join through their managed neighbours",
          .options = options, .needs = needs, .state_size = sizeof(struct bootstrap),
          .start = start, .reconfigure = reconfigure, .stop = stop);
