#include "moves.h"

#include "switches.h"
#include "ways.h"

#include <periplus/pipeline.h>

enum {
    /* Each move may show another to be worth making, here or in the next domain. */
    REBALANCE_MS = 15000,
    RETRY_MS = 3000,
    /* Longer than Open vSwitch waits to connect again. After it the switch may go any way. */
    STEER_S = 20,
    ADRIFT_PERIODS = 5,
    BLANK_FRAME = 60,
};

void moves_begin_rebalancing(struct pp_module *self)
{
    struct domains *domains = self->state;
    domains->rebalance_until_ms = pp_now_ms(self) + REBALANCE_MS;
}

static bool is_rebalancing(struct pp_module *self)
{
    return pp_now_ms(self) < ((const struct domains *)self->state)->rebalance_until_ms;
}

/* It still talks to this controller, but over an old graph through switches that have gone to
 * another. */
static bool is_adrift(struct pp_module *self, pp_switch_id sw)
{
    return pp_now_ms(self) - own_switch_of(self, sw)->linked_ms >= ADRIFT_PERIODS * period_ms(self);
}

/* Of the switch's borders with domains that take switches, the one nearest to its root. No C-Adv
 * floods through a switch that is adrift, so its borders are never confirmed, and any must do. */
static const struct border *best_border(struct pp_module *self, pp_switch_id sw)
{
    const struct domains *domains = self->state;
    const struct border *best = NULL;

    for (size_t i = 0; i < domains->borders.count; i++) {
        const struct border *border = domains->borders.items[i];
        const struct peer_domain *neighbour = peer_domain_at(self, border->view.domain);
        bool is_sure = border->far_hops != NO_PATH && neighbour->connected;
        if (border->view.near.sw == sw && (is_sure || is_adrift(self, sw)) &&
            !neighbour->report.leaving && (!best || border->far_hops < best->far_hops))
            best = border;
    }
    return best;
}

static const char *reason_to_move(struct pp_module *self, const struct border *border)
{
    const struct domains *domains = self->state;
    const struct own_switch *own = own_switch_of(self, border->view.near.sw);

    if (domains->leaving)
        return "this domain is being handed over";
    if (is_adrift(self, border->view.near.sw))
        return "it has no path within this domain";
    return is_rebalancing(self) && border->far_hops + 1 < own->hops ? "another root is nearer"
                                                                    : NULL;
}

static void send_over(struct pp_module *self, struct pp_endpoint by, const char *reason)
{
    static const uint8_t frame[BLANK_FRAME];

    pp_packet_out(self, by.sw, PP_DO(pp_steer_upstream(by.port, STEER_S)), frame, sizeof frame);
    pp_switch_dismiss(self, by.sw, reason);
    pp_count(self, "moves");
    own_switch_of(self, by.sw)->moved_ms = pp_now_ms(self);
    if (is_rebalancing(self))
        moves_begin_rebalancing(self);
}

void moves_review(struct pp_module *self)
{
    const struct domains *domains = self->state;

    for (size_t i = 0; i < domains->ways.count; i++) {
        const struct way *way = &domains->ways.items[i];
        const struct route *route = ways_route(self, way);
        if (route && peer_domain_at(self, way->neighbour)->connected)
            switches_yield(self, &route->switches);
    }
    for (size_t i = 0; i < domains->borders.count; i++) {
        const struct border *border = domains->borders.items[i];
        const struct pp_switch *sw = pp_switch_get(self, border->view.near.sw);
        const char *reason = reason_to_move(self, border);
        if (reason && !sw->root && sw->state != PP_SWITCH_LOST &&
            pp_now_ms(self) - own_switch_of(self, sw->id)->moved_ms >= RETRY_MS &&
            border == best_border(self, sw->id))
            send_over(self, border->view.near, reason);
    }
}
