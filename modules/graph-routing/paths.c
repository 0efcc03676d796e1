#include "paths.h"

#include "cuts.h"
#include "encoding.h"

struct paths {
    const struct graph *graph;
    struct search search;
    uint32_t aim;
    uint64_t *aim_costs; /* by node; or NULL */
    uint32_t edges[MAX_SYMBOLS];
};

static const struct pp_avoid nothing = {sizeof nothing};

struct paths *paths_new(const struct graph *graph)
{
    return pp_duplicate(&(struct paths){graph}, sizeof(struct paths));
}

void paths_free(struct paths *paths)
{
    search_free(&paths->search);
    free(paths->aim_costs);
    free(paths);
}

/* A link costs the same both ways, so the search may go out from the goal. */
static uint64_t *costs_to(struct paths *paths, uint32_t goal)
{
    const struct graph *graph = paths->graph;
    uint64_t *costs = pp_allocate(graph->nodes.count, sizeof *costs);
    uint64_t cost = 0;

    for (size_t node = 0; node < graph->nodes.count; node++)
        costs[node] = NO_COST;
    if (goal != PP_NONE)
        search_begin(&paths->search, graph, goal, (struct guide){PP_NONE}, &nothing);
    for (uint32_t node = goal; node != PP_NONE; node = search_step(&paths->search, &cost))
        costs[node] = cost;
    return costs;
}

uint64_t *paths_root_costs(struct paths *paths)
{
    return costs_to(paths, paths->graph->root);
}

void paths_aim_at(struct paths *paths, uint32_t node)
{
    free(paths->aim_costs);
    paths->aim = node;
    paths->aim_costs = node == PP_NONE ? NULL : costs_to(paths, node);
}

static bool reach(struct search *search, uint32_t goal)
{
    uint32_t node;
    uint64_t cost;

    do
        node = search_step(search, &cost);
    while (node != goal && node != PP_NONE);
    return node == goal;
}

static uint32_t reverse_of(const struct graph *graph, uint32_t edge)
{
    const struct pp_edge *edges = graph->edges.items;
    uint32_t reverse = graph->nodes.items[edges[edge].to].first_edge;

    while (edges[reverse].link != edges[edge].link)
        reverse++;
    return reverse;
}

/* The way that the search came to this node. */
static struct path trace(struct paths *paths, const struct search *search, uint32_t at)
{
    struct path path = {true, .edges = paths->edges};

    for (uint32_t edge; (edge = search->visits[at].reached_by) != PP_NONE;
         at = paths->graph->edges.items[edge].from) {
        if (path.length == MAX_SYMBOLS)
            return (struct path){true, true};
        paths->edges[path.length++] = edge;
        sketch_add(&paths->graph->recorder->footprint.offered,
                   paths->graph->edges.items[edge].link);
    }
    return path;
}

static struct path turned_round(struct paths *paths, struct path path)
{
    for (size_t low = 0, high = path.length; low < high--; low++) {
        uint32_t edge = reverse_of(paths->graph, paths->edges[low]);
        paths->edges[low] = reverse_of(paths->graph, paths->edges[high]);
        paths->edges[high] = edge;
    }
    return path;
}

static bool is_hopeless(const struct graph *graph, uint32_t from, uint32_t to,
                        const struct pp_avoid *avoid)
{
    bool hopeless = from == to;

    graph_read(graph, from);
    graph_read(graph, to);
    for (size_t i = 0; i < avoid->node_count; i++) {
        hopeless |= avoid->nodes[i] == to;
        if (avoid->nodes[i] < graph->nodes.count)
            graph_read(graph, avoid->nodes[i]);
    }
    return hopeless || cuts_separate(graph->cuts, from, to, avoid);
}

/* The guide is good only towards the root, so the search begins at the end that is farther out. */
struct path paths_find(struct paths *paths, uint32_t from, uint32_t to,
                       const struct pp_avoid *avoid)
{
    const struct graph *graph = paths->graph;
    bool aimed = paths->aim_costs && to == paths->aim;
    bool backwards = !aimed && graph->root_costs[to] > graph->root_costs[from];
    struct guide guide = {backwards ? from : to, aimed ? paths->aim_costs : graph->root_costs};

    avoid = avoid ? avoid : &nothing;
    if (is_hopeless(graph, from, to, avoid))
        return (struct path){0};
    search_begin(&paths->search, graph, backwards ? to : from, guide, avoid);
    if (!reach(&paths->search, guide.goal))
        return (struct path){0};
    return backwards ? turned_round(paths, trace(paths, &paths->search, from))
                     : trace(paths, &paths->search, to);
}

/* A search of its own, since the weights are a policy's code and may ask for paths themselves. They
 * may also depend on anything at all. */
struct path paths_find_weighted(struct paths *paths, uint32_t from, uint32_t to,
                                const struct pp_avoid *avoid, struct weights weights)
{
    struct search search = {.weights = weights};

    paths->graph->recorder->footprint.everything = true;
    search_begin(&search, paths->graph, from, (struct guide){PP_NONE}, avoid ? avoid : &nothing);
    struct path path = reach(&search, to) ? trace(paths, &search, to) : (struct path){0};
    search_free(&search);
    return path;
}
