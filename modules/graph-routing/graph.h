/* The network at one moment, as nodes and edges, and the cheapest paths across it. */
#ifndef GRAPH_ROUTING_GRAPH_H
#define GRAPH_ROUTING_GRAPH_H

#include "footprint.h"
#include "risks.h"

#include <periplus/domains.h>
#include <periplus/memory.h>
#include <periplus/module.h>
#include <periplus/policy.h>

/* More than the longest path that six headers can hold, over the dearest links. An edge's cost is
 * its link's, and a multiple of this if it is to be avoided. */
#define HELD_COST (UINT32_C(256) * PP_MAX_LINK_COST)

#define NO_COST UINT64_MAX

/* Links count up from 1, and exits down from here. Each is the other's inverse. */
#define EXIT_LINK(number) ((pp_link_id)(UINT32_MAX - 1 - (number)))

struct risk_list {
    PP_ARRAY(pp_link_id) links;
};

struct graph {
    PP_ARRAY(struct pp_node) nodes; /* in order of address */
    PP_ARRAY(struct pp_edge) edges; /* grouped by the node that they leave */
    PP_ARRAY(uint32_t) node_of;     /* by switch id */
    struct risks risks;
    uint32_t root; /* PP_NONE until one connects */
    PP_ARRAY(const struct pp_exit *) exits;
    PP_ARRAY(struct risk_list) exit_risks; /* by exit */
    uint64_t *root_costs; /* by node: of its cheapest path to the root, or NO_COST */
    struct cuts *cuts;
    struct paths *paths;
    struct recorder *recorder;
};

static inline bool graph_includes(const struct pp_link *link)
{
    return link->up || link->held;
}

/* Whoever looks at a node, or at its edges, says so. */
static inline const struct pp_node *graph_read(const struct graph *graph, uint32_t node)
{
    footprint_note(graph->recorder, NODE_PART(graph->nodes.items[node].sw));
    return &graph->nodes.items[node];
}

/* Unless `peer` is 0, that other domain's root is the graph's: a last node, which switch id 0
 * stands for, with an edge from each exit that leads to it. */
void graph_build(struct graph *graph, struct pp_module *self, uint32_t peer);
/* The border that an edge crosses, or NULL. */
const struct pp_border *graph_border(const struct graph *graph, const struct pp_edge *edge);
void graph_free(struct graph *graph);

#endif
