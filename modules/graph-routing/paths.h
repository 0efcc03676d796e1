/* The cheapest paths across a graph, round obstacles. Many trees ask the same questions, so the
 * answers are kept. */
#ifndef GRAPH_ROUTING_PATHS_H
#define GRAPH_ROUTING_PATHS_H

#include "search.h"

/* Needs the graph complete. */
struct paths *paths_new(const struct graph *graph);
void paths_free(struct paths *paths);

/* Every node, in an order in which those that ask the same questions come together. The caller
 * frees it. */
uint32_t *paths_order(struct paths *paths);

struct path {
    bool exists;
    bool too_long; /* for any headers, and so not listed */
    size_t length;
    const uint32_t *edges; /* the last one first */
};

/* The result lasts until the next call. `avoid` may be NULL. */
struct path paths_find(struct paths *paths, uint32_t from, uint32_t to,
                       const struct pp_avoid *avoid);

/* The same by other weights. Nothing is kept of such a search. */
struct path paths_find_weighted(struct paths *paths, uint32_t from, uint32_t to,
                                const struct pp_avoid *avoid, struct weights weights);

#endif
