/* The route policy: the service that chooses a primary path and its alternatives. */
#ifndef PERIPLUS_POLICY_H
#define PERIPLUS_POLICY_H

#include <periplus/network.h>

#define PP_SERVICE_POLICY "route-policy"
#define PP_POLICY_VERSION 1

/* Nodes, edges and hops are numbered from 0, for one query only. */
#define PP_NONE UINT32_MAX

/* The most alternatives that a tree may have at its source. */
#define PP_MAX_FIRST_HOP_ALTERNATIVES 8

struct pp_node {
    size_t size;
    pp_switch_id sw; /* 0 for another domain's root, which every way out of this domain leads to */
    uint32_t address;
    uint32_t first_edge, edge_count; /* the edges that leave it */
    bool transit;                    /* if not, a path may only begin or end here */
};

/* One direction of a link that is up or held. */
struct pp_edge {
    size_t size;
    uint32_t from, to; /* nodes */
    uint16_t port;     /* of `from` */
    pp_link_id link;   /* at a border, a number that the host knows no link by */
    uint32_t cost;     /* the link's, or for a held one more than that of any path */
    /* The other links that are in a risk group with it, or on its shared segment. */
    const pp_link_id *shared_risk;
    size_t shared_risk_count;
    struct pp_quality quality; /* the link's, when the graph was made */
};

/* One decision of a tree: send over `edge`, or if that is dead, do `fallback` instead.
 * A hop without a fallback sends without asking. */
struct pp_hop {
    size_t size;
    uint32_t edge;
    uint32_t next;     /* the hop at the far end of the edge; PP_NONE at the destination */
    uint32_t fallback; /* another hop at the same switch, or PP_NONE */
    uint32_t rank;     /* of the fallback: where a tree is too large, the highest ranks go first */
};

/* What a path must keep off. */
struct pp_avoid {
    size_t size;
    const pp_link_id *links;
    size_t link_count;
    const uint32_t *nodes;
    size_t node_count;
};

/* What an edge costs in a policy's own terms: from 1 to PP_MAX_LINK_COST, to which other values are
 * rounded, or PP_NONE for an edge that must not be used. */
typedef uint32_t pp_weight_function(const struct pp_edge *edge, void *context);

/* One tree to build. Functions that take an unknown number return NULL or PP_NONE, or do nothing.
 */
struct pp_query {
    size_t size;
    uint32_t source, destination; /* nodes; for control traffic, one of them is a root */
    bool upward;                  /* the destination is a root */
    uint32_t node_count, edge_count;

    const struct pp_node *(*node)(const struct pp_query *query, uint32_t node);
    const struct pp_edge *(*edge)(const struct pp_query *query, uint32_t edge);
    /* Valid until a hop is next added. */
    const struct pp_hop *(*hop)(const struct pp_query *query, uint32_t hop);

    /* Adds the hops of the cheapest path from a node to the destination, and returns the first,
     * or PP_NONE if there is none that headers could hold. `avoid` may be NULL. Ties go to lower
     * addresses, so that a change elsewhere in the network moves no path. */
    uint32_t (*add_path)(struct pp_query *query, uint32_t from, const struct pp_avoid *avoid);
    uint32_t (*add_hop)(struct pp_query *query, uint32_t edge, uint32_t next);
    void (*set_fallback)(struct pp_query *query, uint32_t hop, uint32_t fallback, uint32_t rank);
    /* Keeps fallbacks of this rank and higher only while the graph fits so many headers. */
    void (*set_budget)(struct pp_query *query, uint32_t rank, uint32_t headers);
    /* Makes each later add_path() of this tree use these weights in place of the links' costs, or
     * with NULL the costs again. A held link still comes last. Such searches take longer, and
     * such a tree is computed again after every change. Ask PP_HAS(query, set_weights) first. */
    void (*set_weights)(struct pp_query *query, pp_weight_function *weight, void *context);
};

struct pp_module;

struct pp_policy {
    size_t size;
    /* Returns the first hop of the tree, or PP_NONE if the destination cannot be reached. Hops
     * that the tree does not use are ignored. A tree that is not a set of loop-free paths from the
     * source to the destination is reported, and replaced by the cheapest path. A tree is asked
     * for again when a node or an edge that it has looked at changes, or pp_routes_refresh() is
     * called. */
    uint32_t (*build)(struct pp_module *self, struct pp_query *query);
};

#endif
