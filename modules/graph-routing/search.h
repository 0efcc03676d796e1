/* Dijkstra's search, which goes only as far as it is asked to, and can go on later. */
#ifndef GRAPH_ROUTING_SEARCH_H
#define GRAPH_ROUTING_SEARCH_H

#include "graph.h"

#define NO_COST UINT64_MAX

struct candidate {
    uint64_t cost; /* so far, and the least that can remain */
    uint64_t remaining;
    uint32_t edge;
};

/* A policy's own measure of edges, in place of their costs. */
struct weights {
    pp_weight_function *function; /* or NULL */
    void *context;
};

/* It starts zeroed, and can be begun again. */
struct search {
    const struct graph *graph;
    uint32_t from;
    const pp_link_id *avoided_links;
    size_t avoided_link_count;
    const uint64_t *remaining;
    struct weights weights;              /* set before search_begin(); they rule out `remaining` */
    uint32_t *reached_by;                /* by node: an edge, once it is settled */
    PP_ARRAY(struct candidate) frontier; /* a heap */
};

/* The links to avoid must outlive the search. `remaining`, unless NULL, is each node's least cost
 * to the one destination; it guides the search (A*), which then stays near its obstacles. */
void search_begin(struct search *search, const struct graph *graph, uint32_t from,
                  const struct pp_avoid *avoid, const uint64_t *remaining);
/* Settles the next cheapest node and returns it, or PP_NONE when none is left. */
uint32_t search_step(struct search *search, uint64_t *cost);
bool search_reach(struct search *search, uint32_t to);
void search_free(struct search *search);

#endif
