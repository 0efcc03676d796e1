#include "graph.h"

#include "cuts.h"
#include "paths.h"
#include "state.h"

static int compare_nodes(const void *a, const void *b)
{
    return PP_ORDER(((const struct pp_node *)a)->address, ((const struct pp_node *)b)->address);
}

static int compare_edges(const void *first, const void *second)
{
    const struct pp_edge *a = first;
    const struct pp_edge *b = second;
    return a->to != b->to ? PP_ORDER(a->to, b->to) : PP_ORDER(a->port, b->port);
}

/* For a held link that is down. A way over many held links that work is still better. */
#define DEAD_COST (63 * HELD_COST)
/* Another domain's packets must never be drawn into a detour while there is a direct way. */
#define DETOUR_COST (128 * HELD_COST + 1)

static uint32_t cost_of(const struct pp_link *link)
{
    return link->cost + (link->held ? HELD_COST : 0) + (link->up ? 0 : DEAD_COST);
}

/* The switch beyond a border is no node, so the links to it are taken to fail together. */
static void find_exits(struct graph *graph, struct pp_module *self, uint32_t peer)
{
    const struct pp_exit *exit;
    for (size_t i = 0; (exit = pp_exit_at(self, i)); i++)
        if (exit->destination == peer)
            pp_append(graph->exits, exit);
    for (size_t i = 0; i < graph->exits.count; i++) {
        struct risk_list *risks = pp_item(graph->exit_risks, i);
        for (size_t k = 0; k < graph->exits.count; k++)
            if (k != i && graph->exits.items[k]->border->far_address ==
                              graph->exits.items[i]->border->far_address)
                pp_append(risks->links, EXIT_LINK(k));
    }
}

/* Both ways, since the searches take every link to have two edges. */
static void add_exits(struct graph *graph, uint32_t from)
{
    for (size_t i = 0; i < graph->exits.count; i++) {
        const struct pp_exit *exit = graph->exits.items[i];
        const struct risk_list *risks = &graph->exit_risks.items[i];
        uint32_t near = graph->node_of.items[exit->border->near.sw];
        if (from == near || from == graph->root)
            pp_append(graph->edges, (struct pp_edge){.size = sizeof(struct pp_edge),
                                                     .from = from,
                                                     .to = from == near ? graph->root : near,
                                                     .port = exit->border->near.port,
                                                     .link = EXIT_LINK(i),
                                                     .cost = exit->detour ? DETOUR_COST : 1,
                                                     .shared_risk = risks->links.items,
                                                     .shared_risk_count = risks->links.count});
    }
}

const struct pp_border *graph_border(const struct graph *graph, const struct pp_edge *edge)
{
    size_t number = EXIT_LINK(edge->link);
    return number < graph->exits.count ? graph->exits.items[number]->border : NULL;
}

static void add_edges(struct graph *graph, struct pp_module *self, uint32_t from)
{
    struct pp_node *node = &graph->nodes.items[from];
    const struct pp_link *link;
    node->first_edge = (uint32_t)graph->edges.count;
    for (size_t i = 0; node->sw && (link = pp_link_at(self, node->sw, i)); i++) {
        if (!graph_includes(link))
            continue;
        const struct shared_risk *risk = pp_item(graph->risks.by_link, link->id);
        struct pp_endpoint far = pp_far_end(link, node->sw);
        pp_append(graph->edges, (struct pp_edge){.size = sizeof(struct pp_edge),
                                                 .from = from,
                                                 .to = graph->node_of.items[far.sw],
                                                 .port = pp_near_end(link, node->sw).port,
                                                 .link = link->id,
                                                 .cost = cost_of(link),
                                                 .quality = link->quality,
                                                 .shared_risk = risk->links,
                                                 .shared_risk_count = risk->count});
    }
    add_exits(graph, from);
    node->edge_count = (uint32_t)graph->edges.count - node->first_edge;
    if (node->edge_count)
        qsort(&graph->edges.items[node->first_edge], node->edge_count, sizeof(struct pp_edge),
              compare_edges);
}

void graph_build(struct graph *graph, struct pp_module *self, uint32_t peer)
{
    *graph = (struct graph){.root = PP_NONE};
    for (pp_switch_id sw = 1; sw <= pp_switch_count(self); sw++)
        pp_append(graph->nodes, (struct pp_node){.size = sizeof(struct pp_node),
                                                 .sw = sw,
                                                 .address = pp_switch_get(self, sw)->address,
                                                 .transit = state_of(self, sw)->transit});
    pp_sort(graph->nodes, compare_nodes);
    risks_find(&graph->risks, self);
    if (peer) {
        pp_append(graph->nodes, (struct pp_node){.size = sizeof(struct pp_node), .address = peer});
        find_exits(graph, self, peer);
    }
    for (uint32_t node = 0; node < graph->nodes.count; node++) {
        pp_switch_id sw = graph->nodes.items[node].sw;
        *pp_item(graph->node_of, sw) = node;
        if (!sw || pp_switch_get(self, sw)->root)
            graph->root = node;
    }
    for (uint32_t node = 0; node < graph->nodes.count; node++)
        add_edges(graph, self, node);
    graph->recorder = pp_allocate(1, sizeof *graph->recorder);
    (void)pp_item(graph->recorder->noted, LABELS_PART(pp_switch_count(self)));
    graph->paths = paths_new(graph);
    graph->root_costs = paths_root_costs(graph->paths);
    graph->cuts = cuts_new(graph);
}

void graph_free(struct graph *graph)
{
    paths_free(graph->paths);
    free(graph->root_costs);
    cuts_free(graph->cuts);
    free(graph->recorder->footprint.parts.items);
    free(graph->recorder->noted.items);
    free(graph->recorder);
    risks_free(&graph->risks);
    for (size_t i = 0; i < graph->exit_risks.count; i++)
        free(graph->exit_risks.items[i].links.items);
    free(graph->exit_risks.items);
    free(graph->exits.items);
    free(graph->nodes.items);
    free(graph->edges.items);
    free(graph->node_of.items);
}
