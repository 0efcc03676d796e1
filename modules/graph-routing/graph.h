/* The network at one moment, as nodes and edges, and the cheapest paths across it. */
#ifndef GRAPH_ROUTING_GRAPH_H
#define GRAPH_ROUTING_GRAPH_H

#include <periplus/memory.h>
#include <periplus/module.h>
#include <periplus/policy.h>

struct risk_list {
    PP_ARRAY(pp_link_id) links;
};

struct graph {
    PP_ARRAY(struct pp_node) nodes;   /* in order of address */
    PP_ARRAY(struct pp_edge) edges;   /* grouped by the node that they leave */
    PP_ARRAY(uint32_t) node_of;       /* by switch id */
    PP_ARRAY(struct risk_list) risks; /* by link id */
    uint32_t root;                    /* PP_NONE until one connects */
    struct paths *paths;
};

static inline bool graph_includes(const struct pp_link *link)
{
    return link->up || link->held;
}

void graph_build(struct graph *graph, struct pp_module *self,
                 bool (*is_transit)(struct pp_module *self, pp_switch_id sw));
void graph_free(struct graph *graph);

#endif
