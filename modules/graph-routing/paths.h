/* The cheapest paths across a graph, round obstacles. */
#ifndef GRAPH_ROUTING_PATHS_H
#define GRAPH_ROUTING_PATHS_H

#include "search.h"

/* Needs the graph complete. */
struct paths *paths_new(const struct graph *graph);
void paths_free(struct paths *paths);

/* By node, for the caller to free. */
uint64_t *paths_root_costs(struct paths *paths);

/* For many searches to one node, between which and their starts the root is no guide. It costs one
 * search of the whole graph, and what is found from then on may depend on all of it. PP_NONE ends
 * that. */
void paths_aim_at(struct paths *paths, uint32_t node);

struct path {
    bool exists;
    bool too_long; /* for any headers, and so not listed */
    size_t length;
    const uint32_t *edges; /* the last one first */
};

/* The result lasts until the next call. `avoid` may be NULL. */
struct path paths_find(struct paths *paths, uint32_t from, uint32_t to,
                       const struct pp_avoid *avoid);

/* The same by other weights. */
struct path paths_find_weighted(struct paths *paths, uint32_t from, uint32_t to,
                                const struct pp_avoid *avoid, struct weights weights);

#endif
