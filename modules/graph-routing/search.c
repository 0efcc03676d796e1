#include "search.h"

/* Values of reached_by that are not edges. */
#define UNREACHED PP_NONE
#define CLOSED (PP_NONE - 1)

/* Edges are numbered by their nodes' addresses, which makes ties fall the same way each time. */
static bool cheaper(struct candidate a, struct candidate b)
{
    if (a.cost != b.cost)
        return a.cost < b.cost;
    return a.remaining != b.remaining ? a.remaining < b.remaining : a.edge < b.edge;
}

static void push(struct search *search, struct candidate candidate)
{
    pp_append(search->frontier, candidate);
    struct candidate *heap = search->frontier.items;
    size_t at = search->frontier.count - 1;
    for (; at && cheaper(candidate, heap[(at - 1) / 2]); at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = candidate;
}

static struct candidate pop(struct search *search)
{
    struct candidate *heap = search->frontier.items;
    struct candidate best = heap[0];
    size_t count = --search->frontier.count;
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && cheaper(heap[child + 1], heap[child]);
        if (!cheaper(heap[child], heap[count]))
            break;
        heap[at] = heap[child];
    }
    heap[at] = heap[count];
    return best;
}

static bool avoids_link(const struct search *search, pp_link_id link)
{
    for (size_t i = 0; i < search->avoided_link_count; i++)
        if (search->avoided_links[i] == link)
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

static void expand(struct search *search, uint32_t from, uint64_t cost)
{
    const struct pp_node *node = &search->graph->nodes.items[from];
    for (uint32_t i = node->first_edge; i < node->first_edge + node->edge_count; i++) {
        const struct pp_edge *edge = &search->graph->edges.items[i];
        uint64_t remaining = search->remaining ? search->remaining[edge->to] : 0;
        if (search->reached_by[edge->to] != UNREACHED || remaining == NO_COST ||
            avoids_link(search, edge->link))
            continue;
        uint64_t step = cost_of(search, edge);
        if (step != NO_COST)
            push(search, (struct candidate){cost + step + remaining, remaining, i});
    }
}

void search_begin(struct search *search, const struct graph *graph, uint32_t from,
                  const struct pp_avoid *avoid, const uint64_t *remaining)
{
    size_t bytes = graph->nodes.count * sizeof *search->reached_by;
    if (!search->reached_by)
        search->reached_by = pp_allocated(malloc(bytes));
    uint32_t *reached_by = memset(search->reached_by, 0xff, bytes);
    search->graph = graph;
    search->from = from;
    search->avoided_links = avoid->links;
    search->avoided_link_count = avoid->link_count;
    search->remaining = remaining;
    search->frontier.count = 0;
    reached_by[from] = CLOSED;
    for (size_t i = 0; i < avoid->node_count; i++)
        if (avoid->nodes[i] < graph->nodes.count)
            reached_by[avoid->nodes[i]] = CLOSED;
    expand(search, from, 0);
}

uint32_t search_step(struct search *search, uint64_t *cost)
{
    while (search->frontier.count) {
        struct candidate best = pop(search);
        uint32_t node = search->graph->edges.items[best.edge].to;
        if (search->reached_by[node] != UNREACHED)
            continue;
        search->reached_by[node] = best.edge;
        *cost = best.cost - best.remaining;
        if (search->graph->nodes.items[node].transit)
            expand(search, node, *cost);
        return node;
    }
    return PP_NONE;
}

bool search_reach(struct search *search, uint32_t to)
{
    for (uint64_t cost;
         search->reached_by[to] == UNREACHED && search_step(search, &cost) != PP_NONE;)
        continue;
    return search->reached_by[to] < CLOSED;
}

void search_free(struct search *search)
{
    free(search->reached_by);
    free(search->frontier.items);
}
