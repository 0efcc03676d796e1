#include "joins.h"

#include "encoding.h"
#include "source.h"

static struct join *find_join(struct routing *routing, const struct pp_join_route *route)
{
    for (size_t i = 0; i < routing->joins.count; i++)
        if (routing->joins.items[i].route.address == route->address &&
            routing->joins.items[i].route.tcp_port == route->tcp_port)
            return &routing->joins.items[i];
    return NULL;
}

static void declare(struct pp_module *self, struct join *join)
{
    const struct pp_switch *anchor = pp_switch_get(self, join->route.anchor.sw);
    if (!anchor || !anchor->domain)
        return;
    const struct switch_state *state = state_of(self, anchor->id);
    if (!(anchor->root || state->down.steps.count) ||
        (join->ticket && join->root == anchor->domain && join->anchor_ticket == state->down_ticket))
        return;
    uint16_t slot = slots_for_port(&state->slots, join->route.anchor.port);
    if (!slot)
        return;
    /* A copy, since the last hop may crowd out an alternative. */
    struct tree tree = tree_copy_fitted(&state->down);
    if (tree_fit(&tree, slot)) {
        join->root = anchor->domain;
        join->anchor_ticket = state->down_ticket;
        join->ticket = source_declare_join(self, join->root, &join->route, &tree, slot);
    }
    tree_free(&tree);
}

void joins_on_wanted(struct pp_module *self, const struct pp_event *event)
{
    struct routing *routing = self->state;
    const struct pp_join_route *route = event->data;
    if (event->length < sizeof *route)
        return;
    if (!find_join(routing, route))
        pp_append(routing->joins, (struct join){.route = *route});
    struct join *join = find_join(routing, route);
    *join = (struct join){.route = *route, .root = join->root};
    if (pp_switch_get(self, route->anchor.sw))
        slots_open_for_join(self, route->anchor, &state_of(self, route->anchor.sw)->slots);
    declare(self, join);
    joins_announce(self);
}

void joins_on_done(struct pp_module *self, const struct pp_event *event)
{
    struct routing *routing = self->state;
    const struct pp_join_route *route = event->data;
    const struct join *join = event->length < sizeof *route ? NULL : find_join(routing, route);
    if (!join)
        return;
    if (join->root)
        source_withdraw_join(self, join->root, route);
    pp_remove_at(routing->joins, (size_t)(join - routing->joins.items));
}

bool joins_enter_at(struct pp_module *self, struct pp_endpoint port)
{
    const struct routing *routing = self->state;

    for (size_t i = 0; i < routing->joins.count; i++)
        if (pp_same_endpoint(routing->joins.items[i].route.anchor, port))
            return true;
    return false;
}

static bool anchor_is_open(struct pp_module *self, const struct join *join)
{
    pp_ticket ticket = state_of(self, join->route.anchor.sw)->slots.opened_ticket;

    return !ticket || pp_flows_confirmed(self, join->route.anchor.sw, ticket);
}

void joins_refresh(struct pp_module *self)
{
    struct routing *routing = self->state;
    for (size_t i = 0; i < routing->joins.count; i++)
        declare(self, &routing->joins.items[i]);
}

void joins_announce(struct pp_module *self)
{
    struct routing *routing = self->state;
    for (size_t i = 0; i < routing->joins.count; i++) {
        struct join *join = &routing->joins.items[i];
        if (join->announced || !pp_flows_confirmed(self, join->root, join->ticket) ||
            !anchor_is_open(self, join))
            continue;
        join->announced = true;
        pp_publish(self, .topic = PP_EVENT_JOIN_ROUTE_READY, .sw = join->root, .data = &join->route,
                   .length = sizeof join->route);
    }
}
