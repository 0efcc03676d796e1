#include "query.h"

#include "encoding.h"
#include "paths.h"

#include <periplus/pipeline.h>

enum {
    MAX_HOPS = 1 << 18
};

struct query {
    struct pp_query view; /* first, so that a pp_query leads back here */
    struct pp_module *self;
    const struct graph *graph;
    const uint16_t *slots;
    PP_ARRAY(struct pp_hop) hops;
    bool overflowed;
    struct weights weights;
    struct pp_avoid excluded;
    PP_ARRAY(pp_link_id) avoided; /* the policy's links and the excluded ones, for one search */
    struct tree tree;
    uint64_t paths_copied;
    uint64_t *visited; /* by node: the last path to pass it */
};

static const struct pp_node *get_node(const struct pp_query *view, uint32_t node)
{
    return node < view->node_count ? graph_read(((const struct query *)view)->graph, node) : NULL;
}

static const struct pp_edge *get_edge(const struct pp_query *view, uint32_t edge)
{
    const struct graph *graph = ((const struct query *)view)->graph;

    if (edge >= view->edge_count)
        return NULL;
    graph_read(graph, graph->edges.items[edge].from);
    return &graph->edges.items[edge];
}

static const struct pp_hop *get_hop(const struct pp_query *view, uint32_t hop)
{
    const struct query *query = (const struct query *)view;
    return hop < query->hops.count ? &query->hops.items[hop] : NULL;
}

static uint32_t add_hop(struct pp_query *view, uint32_t edge, uint32_t next)
{
    struct query *query = (struct query *)view;
    query->overflowed |= query->hops.count == MAX_HOPS;
    if (query->overflowed)
        return PP_NONE;
    pp_append(query->hops, (struct pp_hop){sizeof(struct pp_hop), edge, next, PP_NONE, 0});
    return (uint32_t)query->hops.count - 1;
}

static struct path find_path(struct query *query, uint32_t from, const struct pp_avoid *asked)
{
    struct pp_avoid avoid = asked ? *asked : (struct pp_avoid){sizeof avoid};

    if (query->excluded.link_count) {
        query->avoided.count = 0;
        for (size_t i = 0; i < query->excluded.link_count; i++)
            pp_append(query->avoided, query->excluded.links[i]);
        for (size_t i = 0; i < avoid.link_count; i++)
            pp_append(query->avoided, avoid.links[i]);
        avoid.links = query->avoided.items;
        avoid.link_count = query->avoided.count;
    }
    if (query->weights.function)
        return paths_find_weighted(query->graph->paths, from, query->view.destination, &avoid,
                                   query->weights);
    return paths_find(query->graph->paths, from, query->view.destination, &avoid);
}

static uint32_t add_path(struct pp_query *view, uint32_t from, const struct pp_avoid *avoid)
{
    struct query *query = (struct query *)view;
    if (from >= view->node_count)
        return PP_NONE;
    struct path path = find_path(query, from, avoid);
    uint32_t first = PP_NONE;
    query->tree.met_long_path |= path.too_long;
    for (size_t i = 0; i < path.length; i++)
        first = add_hop(view, path.edges[i], first);
    return first;
}

static void set_fallback(struct pp_query *view, uint32_t hop, uint32_t fallback, uint32_t rank)
{
    struct query *query = (struct query *)view;
    if (hop < query->hops.count) {
        query->hops.items[hop].fallback = fallback;
        query->hops.items[hop].rank = rank;
    }
}

static void set_budget(struct pp_query *view, uint32_t rank, uint32_t headers)
{
    struct tree *tree = &((struct query *)view)->tree;
    tree->budget_rank = rank;
    tree->budget_headers = headers < PP_MAX_HEADERS ? headers : PP_MAX_HEADERS;
}

static void set_weights(struct pp_query *view, pp_weight_function *weight, void *context)
{
    ((struct query *)view)->weights = (struct weights){weight, context};
}

void query_exclude(struct query *query, const pp_link_id *links, size_t count)
{
    query->excluded = (struct pp_avoid){sizeof query->excluded, links, count};
}

static bool is_excluded(const struct query *query, pp_link_id link)
{
    for (size_t i = 0; i < query->excluded.link_count; i++)
        if (query->excluded.links[i] == link)
            return true;
    return false;
}

/* Copies one path as steps in a row, each still holding the policy's number for its fallback. */
static const char *copy_path(struct query *query, uint32_t hop_number, uint32_t at)
{
    const struct pp_query *view = &query->view;
    struct tree *tree = &query->tree;
    uint64_t mark = ++query->paths_copied;
    for (query->visited[at] = mark; hop_number != PP_NONE;) {
        const struct pp_hop *hop = get_hop(view, hop_number);
        const struct pp_edge *edge = hop ? get_edge(view, hop->edge) : NULL;
        if (!edge)
            return "it uses an unknown link or hop";
        if (edge->from != at || at == view->destination)
            return "a hop does not begin where the one before it ends";
        if (is_excluded(query, edge->link))
            return "it uses a link that this route must avoid";
        if (query->visited[edge->to] == mark)
            return "it has a loop";
        if (edge->to != view->destination && !get_node(view, edge->to)->transit)
            return "it crosses a switch that cannot forward yet";
        query->visited[at = edge->to] = mark;
        hop_number = hop->next;
        pp_append(
            tree->steps,
            (struct step){.from = get_node(view, edge->from)->sw,
                          .to = get_node(view, at)->sw,
                          .link = edge->link,
                          .port = edge->port,
                          .slot = query->slots[hop->edge],
                          .next = hop_number == PP_NONE ? PP_NONE : (uint32_t)tree->steps.count + 1,
                          .fallback = hop->fallback,
                          .rank = hop->rank,
                          .shares_risk = edge->shared_risk_count > 0});
    }
    return at == view->destination ? NULL : "a path stops short of the destination";
}

static const char *copy_tree(struct query *query, uint32_t hop, uint32_t at, unsigned depth)
{
    struct tree *tree = &query->tree;
    size_t first = tree->steps.count;
    if (depth > MAX_NESTED_FORKS)
        return "its alternatives loop, or are nested too deeply";
    if (first > MAX_HOPS || query->overflowed)
        return "it is too large";
    const char *fault = copy_path(query, hop, at);
    for (size_t i = first, end = tree->steps.count; !fault && i < end; i++) {
        uint32_t fallback = tree->steps.items[i].fallback;
        if (fallback == PP_NONE)
            continue;
        tree->steps.items[i].fallback = (uint32_t)tree->steps.count;
        fault = copy_tree(query, fallback, query->graph->node_of.items[tree->steps.items[i].from],
                          depth + 1);
    }
    return fault;
}

static const char *ask_policy(struct query *query)
{
    struct pp_module *provider;
    const struct pp_policy *policy = pp_service(query->self, PP_SERVICE_POLICY, &provider);
    /* Read first: the policy could write over them. */
    struct pp_query view = query->view;
    /* The first release took a table whose size was left out. */
    if (!PP_HAS(policy, build) && !(policy && !policy->size && policy->build))
        return "its service table has no build function; set the table's size and build";
    struct pp_module *caller = pp_enter(query->self, provider);
    uint32_t first = policy->build(provider, &query->view);
    pp_enter(query->self, caller);
    query->view = view;
    return first == PP_NONE ? "it gave no path, though there is one"
                            : copy_tree(query, first, view.source, 0);
}

struct query *query_new(struct pp_module *self, const struct graph *graph, const uint16_t *slots)
{
    struct query query = {
        .view = {.size = sizeof query.view,
                 .node_count = (uint32_t)graph->nodes.count,
                 .edge_count = (uint32_t)graph->edges.count,
                 get_node,
                 get_edge,
                 get_hop,
                 add_path,
                 add_hop,
                 set_fallback,
                 set_budget,
                 set_weights},
        .self = self,
        .graph = graph,
        .slots = slots,
        .visited = pp_allocate(graph->nodes.count, sizeof *query.visited),
    };
    return pp_duplicate(&query, sizeof query);
}

void query_free(struct query *query)
{
    tree_free(&query->tree);
    free(query->avoided.items);
    free(query->visited);
    free(query->hops.items);
    free(query);
}

static uint32_t begin_with_cheapest_path(struct query *query)
{
    query->tree = (struct tree){query->tree.steps, .budget_headers = PP_MAX_HEADERS};
    query->hops.count = query->tree.steps.count = 0;
    query->overflowed = false;
    query->weights = (struct weights){0};
    return add_path(&query->view, query->view.source, NULL);
}

struct tree *query_tree(struct query *query, pp_switch_id from, pp_switch_id to, const char **fault)
{
    query->view.source = query->graph->node_of.items[from];
    query->view.destination = query->graph->node_of.items[to];
    query->view.upward = query->view.destination == query->graph->root;
    bool has_root = query->view.upward || query->view.source == query->graph->root;
    paths_aim_at(query->graph->paths, has_root ? PP_NONE : query->view.destination);
    *fault = begin_with_cheapest_path(query) == PP_NONE ? NULL : ask_policy(query);
    if (*fault)
        copy_path(query, begin_with_cheapest_path(query), query->view.source);
    return &query->tree;
}
