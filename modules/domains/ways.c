#include "ways.h"

#include "switches.h"

enum {
    /* Dearer than any path over borders that work. */
    FAILED_COST = MAX_DOMAINS,
    /* How long one unconfirmed border is tried, before the next. */
    TRIAL_MS = 3000,
    TRIAL_ROUND_TRIPS = 8,
};

static void price(const struct domains *domains, struct peer_domain *neighbour)
{
    neighbour->cost = 0;
    for (size_t i = 0; i < domains->borders.count && neighbour->cost != 1; i++) {
        const struct border *border = domains->borders.items[i];
        if (border->view.domain == neighbour->root && border->view.confirmed)
            neighbour->cost = border->up ? 1 : FAILED_COST;
    }
}

static bool is_usable(struct pp_module *self, const struct peer_domain *neighbour,
                      const struct route *route)
{
    return neighbour->cost && route->path.count < MAX_DOMAINS &&
           !list_has(&route->path, own_root(self)) &&
           pp_site_contains(pp_site(self), route_destination(route)) &&
           !switches_include(self, route_destination(route));
}

static const struct route *route_to(struct pp_module *self, const struct peer_domain *neighbour,
                                    uint32_t destination)
{
    for (size_t i = 0; neighbour && i < neighbour->report.routes.count; i++) {
        const struct route *route = &neighbour->report.routes.items[i];
        if (route_destination(route) == destination && is_usable(self, neighbour, route))
            return route;
    }
    return NULL;
}

const struct route *ways_route(struct pp_module *self, const struct way *way)
{
    return route_to(self, peer_domain_at(self, way->neighbour), way->destination);
}

static struct way *way_to(const struct domains *domains, uint32_t destination)
{
    for (size_t i = 0; i < domains->ways.count; i++)
        if (domains->ways.items[i].destination == destination)
            return &domains->ways.items[i];
    return NULL;
}

static void consider(struct domains *domains, struct way way)
{
    struct way *best = way_to(domains, way.destination);

    if (!best && domains->ways.count < MAX_DOMAINS - 1)
        pp_append(domains->ways, way);
    else if (best &&
             (way.cost != best->cost ? way.cost < best->cost : way.neighbour < best->neighbour))
        *best = way;
}

static int compare_ways(const void *a, const void *b)
{
    return PP_ORDER(((const struct way *)a)->destination, ((const struct way *)b)->destination);
}

static void find_ways(struct pp_module *self)
{
    struct domains *domains = self->state;

    domains->ways.count = 0;
    for (size_t i = 0; i < domains->neighbours.count; i++) {
        struct peer_domain *neighbour = &domains->neighbours.items[i];
        price(domains, neighbour);
        for (size_t k = 0; k < neighbour->report.routes.count; k++) {
            const struct route *route = &neighbour->report.routes.items[k];
            if (is_usable(self, neighbour, route))
                consider(domains, (struct way){route_destination(route), neighbour->root,
                                               (uint64_t)route->cost + neighbour->cost});
        }
    }
    pp_sort(domains->ways, compare_ways);
}

static void add_exit(struct domains *domains, uint32_t destination, const struct border *border,
                     bool detour)
{
    pp_append(domains->exits,
              (struct pp_exit){sizeof(struct pp_exit), destination, &border->view, detour});
}

/* Any neighbour whose own path avoids this domain will do as an alternative. */
static void add_exits(struct pp_module *self, const struct way *way)
{
    struct domains *domains = self->state;

    for (size_t i = 0; i < domains->borders.count; i++) {
        const struct border *border = domains->borders.items[i];
        const struct peer_domain *neighbour = peer_domain_at(self, border->view.domain);
        const struct route *route = route_to(self, neighbour, way->destination);
        if (route && border->view.confirmed && (border->up || neighbour->cost == FAILED_COST))
            add_exit(domains, way->destination, border,
                     (uint64_t)route->cost + neighbour->cost != way->cost);
    }
}

/* Two controllers must talk before they can confirm a border, so they begin over one that is only
 * heard. It may be forged, or work one way only, so others are tried too: at random, since both
 * controllers must hit on a good one at once. */
static void add_trial_exit(struct pp_module *self, struct peer_domain *neighbour)
{
    struct domains *domains = self->state;
    PP_ARRAY(const struct border *) heard = {0};

    for (size_t i = 0; i < domains->borders.count; i++)
        if (domains->borders.items[i]->view.domain == neighbour->root)
            pp_append(heard, domains->borders.items[i]);
    uint64_t slowest_ms = 0;
    for (size_t i = 0; i < heard.count; i++) {
        uint64_t round_trip_ms = pp_switch_get(self, heard.items[i]->view.near.sw)->round_trip_ms;
        slowest_ms = round_trip_ms > slowest_ms ? round_trip_ms : slowest_ms;
    }
    if (pp_now_ms(self) - neighbour->trial_ms >= TRIAL_MS + TRIAL_ROUND_TRIPS * slowest_ms) {
        pp_random(self, &neighbour->trial, sizeof neighbour->trial);
        neighbour->trial_ms = pp_now_ms(self);
    }
    if (heard.count)
        add_exit(domains, neighbour->root, heard.items[neighbour->trial % heard.count], false);
    free(heard.items);
}

static bool same_exit(const struct pp_exit *a, const struct pp_exit *b)
{
    return a->destination == b->destination && a->border == b->border && a->detour == b->detour;
}

void ways_review(struct pp_module *self)
{
    struct domains *domains = self->state;
    __typeof__(domains->exits) before = domains->exits;

    memset(&domains->exits, 0, sizeof domains->exits);
    find_ways(self);
    for (size_t i = 0; i < domains->ways.count; i++)
        add_exits(self, &domains->ways.items[i]);
    for (size_t i = 0; i < domains->neighbours.count; i++)
        if (!way_to(domains, domains->neighbours.items[i].root))
            add_trial_exit(self, &domains->neighbours.items[i]);

    bool same = before.count == domains->exits.count;
    for (size_t i = 0; same && i < before.count; i++)
        same = same_exit(&before.items[i], &domains->exits.items[i]);
    if (!same)
        pp_publish(self, .topic = PP_EVENT_BORDERS_CHANGED);
    free(before.items);
}
