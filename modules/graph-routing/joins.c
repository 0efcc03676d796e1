#include "joins.h"

#include "encoding.h"
#include "source.h"

static uint64_t connection_of(const struct pp_join_route *route)
{
    return (uint64_t)route->address << 16 | route->tcp_port;
}

/* Where that connection's join is, or belongs. */
static size_t place_of(const struct routing *routing, const struct pp_join_route *route)
{
    size_t low = 0;

    for (size_t high = routing->joins.count; low < high;) {
        size_t middle = (low + high) / 2;
        if (connection_of(&routing->joins.items[middle].route) < connection_of(route))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static struct join *find_join(struct routing *routing, const struct pp_join_route *route)
{
    size_t place = place_of(routing, route);

    return place < routing->joins.count &&
                   connection_of(&routing->joins.items[place].route) == connection_of(route)
               ? &routing->joins.items[place]
               : NULL;
}

static struct join *add_join(struct routing *routing, const struct pp_join_route *route)
{
    size_t place = place_of(routing, route);

    pp_append(routing->joins, (struct join){0});
    struct join *join = &routing->joins.items[place];
    memmove(join + 1, join, (routing->joins.count - 1 - place) * sizeof *join);
    *join = (struct join){0};
    return join;
}

/* The count, if no join enters there. */
static size_t find_port(const struct switch_state *state, uint16_t port)
{
    size_t place = 0;

    while (place < state->join_ports.count && state->join_ports.items[place] != port)
        place++;
    return place;
}

static void leave_anchor(struct pp_module *self, struct pp_endpoint anchor)
{
    if (!pp_switch_get(self, anchor.sw))
        return;
    struct switch_state *state = state_of(self, anchor.sw);
    size_t place = find_port(state, anchor.port);

    if (place < state->join_ports.count)
        pp_remove_at(state->join_ports, place);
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

static bool anchor_is_open(struct pp_module *self, const struct join *join)
{
    pp_ticket ticket = state_of(self, join->route.anchor.sw)->slots.opened_ticket;

    return !ticket || pp_flows_confirmed(self, join->route.anchor.sw, ticket);
}

static void announce(struct pp_module *self, struct join *join)
{
    if (join->announced || !pp_flows_confirmed(self, join->root, join->ticket) ||
        !anchor_is_open(self, join))
        return;
    join->announced = true;
    pp_publish(self, .topic = PP_EVENT_JOIN_ROUTE_READY, .sw = join->root, .data = &join->route,
               .length = sizeof join->route);
}

void joins_on_wanted(struct pp_module *self, const struct pp_event *event)
{
    struct routing *routing = self->state;
    const struct pp_join_route *route = event->data;
    if (event->length < sizeof *route)
        return;
    struct join *join = find_join(routing, route);
    join = join ? join : add_join(routing, route);
    leave_anchor(self, join->route.anchor);
    *join = (struct join){.route = *route, .root = join->root};
    if (pp_switch_get(self, route->anchor.sw)) {
        struct switch_state *anchor = state_of(self, route->anchor.sw);
        pp_append(anchor->join_ports, route->anchor.port);
        slots_open_for_join(self, route->anchor, &anchor->slots);
    }
    declare(self, join);
    announce(self, join);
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
    leave_anchor(self, join->route.anchor);
    pp_remove_at(routing->joins, (size_t)(join - routing->joins.items));
}

bool joins_enter_at(struct pp_module *self, struct pp_endpoint port)
{
    const struct switch_state *state = state_of(self, port.sw);

    return find_port(state, port.port) < state->join_ports.count;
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
    for (size_t i = 0; i < routing->joins.count; i++)
        announce(self, &routing->joins.items[i]);
}
