/* Dijkstra's search, one node at a time. Beginning one costs nothing for the size of the graph. */
#ifndef GRAPH_ROUTING_SEARCH_H
#define GRAPH_ROUTING_SEARCH_H

#include "graph.h"

struct candidate {
    uint64_t cost; /* so far, and the least that can remain */
    uint64_t rank; /* among equals: what remains, and below that the edge */
};

/* A policy's own measure of edges, in place of their costs. */
struct weights {
    pp_weight_function *function; /* or NULL */
    void *context;
};

/* A node is settled, or avoided, in the search whose serial this has. */
struct visit {
    uint32_t serial;
    uint32_t reached_by; /* an edge; PP_NONE for the start, and for a node to avoid */
};

/* With a goal, other than PP_NONE, a search is guided (A*): no way there is cheaper than the
 * difference of two nodes' costs to a landmark. It then stays near its path and its obstacles. */
struct guide {
    uint32_t goal;
    const uint64_t *costs; /* by node, to the landmark: the root, or the goal itself */
};

/* It starts zeroed, and can be begun again on the same graph. */
struct search {
    const struct graph *graph;
    const struct pp_avoid *avoid;
    const uint64_t *landmark_costs;
    uint64_t goal_cost;     /* NO_COST if nothing guides the search */
    struct weights weights; /* set before search_begin(); they rule out a goal */
    uint32_t serial;
    struct visit *visits;       /* by node */
    uint32_t *avoided;          /* by link id: a serial */
    struct candidate *frontier; /* a heap, with room for every edge */
    size_t frontier_count;
    struct candidate best; /* better than any in the heap */
    bool has_best;
};

/* `avoid` must outlive the search. */
void search_begin(struct search *search, const struct graph *graph, uint32_t from,
                  struct guide guide, const struct pp_avoid *avoid);
/* Settles the next cheapest node and returns it, or PP_NONE when none is left. */
uint32_t search_step(struct search *search, uint64_t *cost);
void search_free(struct search *search);

#endif
