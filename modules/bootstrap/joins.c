#include "joins.h"

#include <periplus/packet.h>

enum {
    /* Both count from the first SYN, so that repeating it cannot keep a route for ever. */
    CONNECT_MS = 15000,
    MANAGE_MS = 75000,
    JOIN_ROUND_TRIPS = 8, /* of the anchor, on top of those */
    /* So many attempts in a row, each answered and none completed, are no bad luck. */
    UNHEARD_ATTEMPTS = 5,
    SWEEP_MS = 1000,
};

struct join *joins_find(struct pp_module *self, uint32_t address, uint16_t tcp_port)
{
    struct bootstrap *bootstrap = self->state;

    for (size_t i = 0; i < bootstrap->joins.count; i++) {
        struct join *join = &bootstrap->joins.items[i];
        if (join->route.address == address && join->route.tcp_port == tcp_port)
            return join;
    }
    return NULL;
}

const struct pp_switch *joins_connected(struct pp_module *self, const struct pp_join_route *route)
{
    const struct pp_switch *sw = pp_switch_find(self, route->address);

    return sw && sw->state != PP_SWITCH_LOST && sw->session_port == route->tcp_port ? sw : NULL;
}

static void finish(struct pp_module *self, size_t place)
{
    struct bootstrap *bootstrap = self->state;

    pp_publish(self, .topic = PP_EVENT_JOIN_ROUTE_DONE,
               .data = &bootstrap->joins.items[place].route,
               .length = sizeof(struct pp_join_route));
    pp_remove_at(bootstrap->joins, place);
}

/* A switch gives up one attempt before it makes the next. But a claim made at another port may be
 * a stranger's, and ends nothing. Returns how many attempts at this port remain. */
static int64_t end_earlier_attempts(struct pp_module *self, const struct pp_join_route *route,
                                    unsigned *unheard)
{
    struct bootstrap *bootstrap = self->state;
    int64_t remaining = 0;

    for (size_t i = bootstrap->joins.count; i-- > 0;) {
        const struct pp_join_route *other = &bootstrap->joins.items[i].route;
        if (!pp_same_endpoint(other->anchor, route->anchor))
            continue;
        if (other->address != route->address || joins_connected(self, other)) {
            remaining++;
            continue;
        }
        *unheard = bootstrap->joins.items[i].unheard + bootstrap->joins.items[i].answered;
        finish(self, i);
    }
    return remaining;
}

struct join *joins_add(struct pp_module *self, struct pp_join_route route)
{
    struct bootstrap *bootstrap = self->state;
    unsigned unheard = 0;
    const char *limit =
        end_earlier_attempts(self, &route, &unheard) >= pp_option_int(self, "joins-per-port")
            ? "joins-per-port"
        : (int64_t)bootstrap->joins.count >= pp_option_int(self, "joins") ? "joins"
                                                                          : NULL;
    if (limit) {
        pp_complain(self, "joins-refused",
                    "a join at %s is refused, since too many are pending; look for a flood "
                    "of SYNs there, or raise %s",
                    pp_end_title(self, route.anchor), limit);
        return NULL;
    }
    if (unheard >= UNHEARD_ATTEMPTS)
        pp_complain(
            self, "answers-unheard",
            "%s calls again and again at %s, and does not get the answers; check that the "
            "equipment on that link passes graphs (EtherType 0x894f), that its radios are in "
            "four-address mode (WDS), and that both ends agree on TLS",
            pp_dotted(route.address), pp_end_title(self, route.anchor));
    if (!bootstrap->joins.count)
        pp_timer_start(self, bootstrap->sweep, SWEEP_MS);
    pp_append(bootstrap->joins,
              (struct join){route, .began_ms = pp_now_ms(self), .unheard = unheard});
    return &bootstrap->joins.items[bootstrap->joins.count - 1];
}

static enum join_state next_state(struct pp_module *self, const struct join *join)
{
    const struct pp_switch *sw = joins_connected(self, &join->route);
    uint64_t age_ms = pp_now_ms(self) - join->began_ms;
    uint64_t transit_ms =
        JOIN_ROUND_TRIPS * (uint64_t)pp_switch_get(self, join->route.anchor.sw)->round_trip_ms;

    if (sw && sw->state == PP_SWITCH_MANAGED)
        return JOIN_OVER;
    if (sw)
        return age_ms >= MANAGE_MS + transit_ms ? JOIN_STALLED : JOIN_CONNECTED;
    if (age_ms >= CONNECT_MS + transit_ms)
        return JOIN_OVER;
    return join->root ? JOIN_HANDSHAKE : JOIN_ROUTING;
}

void joins_step(struct pp_module *self, struct join *join)
{
    struct bootstrap *bootstrap = self->state;
    enum join_state before = join->state;

    join->state = next_state(self, join);
    if (join->state == JOIN_STALLED && before != JOIN_STALLED)
        pp_complain(
            self, "joins-stalled",
            "%s has connected through %s, and is still not managed; `periplusctl missing` says why",
            pp_switch_title(joins_connected(self, &join->route)),
            pp_end_title(self, join->route.anchor));
    if (join->state != JOIN_OVER)
        return;
    if (!joins_connected(self, &join->route))
        pp_count(self, before == JOIN_ROUTING ? "joins-unrouted" : "joins-abandoned");
    finish(self, (size_t)(join - bootstrap->joins.items));
}

void joins_sweep(struct pp_module *self, void *data)
{
    struct bootstrap *bootstrap = self->state;

    (void)data;
    for (size_t i = bootstrap->joins.count; i-- > 0;)
        joins_step(self, &bootstrap->joins.items[i]);
    if (bootstrap->joins.count)
        pp_timer_start(self, bootstrap->sweep, SWEEP_MS);
}
