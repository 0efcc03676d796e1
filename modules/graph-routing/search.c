#include "search.h"

enum {
    EDGE_BITS = 22
};

/* Edges are numbered by their nodes' addresses, which makes ties fall the same way each time. It
 * has no branch, since a processor cannot guess these. */
static bool cheaper(struct candidate a, struct candidate b)
{
    return a.cost < b.cost + (a.rank < b.rank);
}

static void rise(struct candidate *heap, size_t at, struct candidate candidate)
{
    for (; at && cheaper(candidate, heap[(at - 1) / 2]); at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = candidate;
}

/* A guided search mostly goes on from the node that it has just reached. So the best candidate is
 * kept out of the heap until a better one comes. */
static void offer(struct search *search, struct candidate candidate)
{
    if (search->frontier_count && cheaper(search->frontier[0], candidate)) {
        rise(search->frontier, search->frontier_count++, candidate);
    } else if (!search->has_best) {
        search->best = candidate;
        search->has_best = true;
    } else {
        bool better = cheaper(candidate, search->best);
        rise(search->frontier, search->frontier_count++, better ? search->best : candidate);
        search->best = better ? candidate : search->best;
    }
}

/* The last candidate belongs near the bottom, so the hole goes all the way down first. */
static struct candidate pop(struct search *search)
{
    struct candidate *heap = search->frontier;
    struct candidate best = heap[0];
    size_t count = --search->frontier_count;
    size_t at = 0;

    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += (child + 1 < count) & cheaper(heap[child + 1], heap[child]);
        heap[at] = heap[child];
    }
    rise(heap, at, heap[count]);
    return best;
}

/* A border's number is beyond the table. */
static bool avoids_link(const struct search *search, pp_link_id link)
{
    if (link < search->graph->risks.by_link.count)
        return search->avoided[link] == search->serial;
    for (size_t i = 0; i < search->avoid->link_count; i++)
        if (search->avoid->links[i] == link)
            return true;
    return false;
}

/* NO_COST for an edge that must not be used. Whatever its weight, a held link still comes last. */
static uint64_t cost_of(const struct search *search, const struct pp_edge *edge)
{
    if (!search->weights.function)
        return edge->cost;
    uint32_t weight = search->weights.function(edge, search->weights.context);
    if (weight == PP_NONE)
        return NO_COST;
    weight = weight < 1 ? 1 : weight > PP_MAX_LINK_COST ? PP_MAX_LINK_COST : weight;
    return (uint64_t)edge->cost - edge->cost % HELD_COST + weight;
}

static uint64_t least_remaining(const struct search *search, uint32_t node)
{
    uint64_t goal = search->goal_cost;
    uint64_t own = goal == NO_COST ? NO_COST : search->landmark_costs[node];

    return own == NO_COST ? 0 : own > goal ? own - goal : goal - own;
}

static void expand(struct search *search, uint32_t from, uint64_t cost)
{
    const struct pp_node *node = graph_read(search->graph, from);
    for (uint32_t i = node->first_edge; i < node->first_edge + node->edge_count; i++) {
        const struct pp_edge *edge = &search->graph->edges.items[i];
        if (search->visits[edge->to].serial == search->serial || avoids_link(search, edge->link))
            continue;
        uint64_t step = cost_of(search, edge);
        uint64_t remaining = least_remaining(search, edge->to);
        if (step != NO_COST)
            offer(search, (struct candidate){cost + step + remaining, remaining << EDGE_BITS | i});
    }
}

/* The costs to another landmark say nothing of the ways to a switch that no path may cross. */
static uint64_t goal_cost(const struct graph *graph, struct guide guide)
{
    return guide.goal != PP_NONE &&
                   (graph_read(graph, guide.goal)->transit || !guide.costs[guide.goal])
               ? guide.costs[guide.goal]
               : NO_COST;
}

void search_begin(struct search *search, const struct graph *graph, uint32_t from,
                  struct guide guide, const struct pp_avoid *avoid)
{
    if (!search->visits) {
        search->visits = pp_allocate(graph->nodes.count, sizeof *search->visits);
        search->frontier = pp_allocate(graph->edges.count, sizeof *search->frontier);
        search->avoided = pp_allocate(graph->risks.by_link.count, sizeof *search->avoided);
    }
    struct visit closed = {++search->serial, PP_NONE};
    search->graph = graph;
    search->avoid = avoid;
    search->landmark_costs = guide.costs;
    search->goal_cost = goal_cost(graph, guide);
    search->frontier_count = 0;
    search->has_best = false;
    search->visits[from] = closed;
    for (size_t i = 0; i < avoid->node_count; i++)
        if (avoid->nodes[i] < graph->nodes.count && avoid->nodes[i] != guide.goal)
            search->visits[avoid->nodes[i]] = closed;
    for (size_t i = 0; i < avoid->link_count; i++)
        if (avoid->links[i] < graph->risks.by_link.count)
            search->avoided[avoid->links[i]] = search->serial;
    expand(search, from, 0);
}

uint32_t search_step(struct search *search, uint64_t *cost)
{
    while (search->has_best || search->frontier_count) {
        struct candidate best = search->has_best ? search->best : pop(search);
        search->has_best = false;
        uint32_t edge = (uint32_t)(best.rank % (1 << EDGE_BITS));
        uint32_t node = search->graph->edges.items[edge].to;
        if (search->visits[node].serial == search->serial)
            continue;
        search->visits[node] = (struct visit){search->serial, edge};
        *cost = best.cost - least_remaining(search, node);
        if (search->graph->nodes.items[node].transit)
            expand(search, node, *cost);
        return node;
    }
    return PP_NONE;
}

void search_free(struct search *search)
{
    free(search->visits);
    free(search->avoided);
    free(search->frontier);
}
