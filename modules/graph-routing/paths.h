/* Dijkstra's search. One search from a node, round the same obstacles, serves every destination,
 * so searches are kept, and each goes only as far as it has been asked to. */
#ifndef GRAPH_ROUTING_PATHS_H
#define GRAPH_ROUTING_PATHS_H

#include "graph.h"

struct searches *searches_new(void);
void searches_free(struct searches *searches);

/* For each node on the cheapest path, the edge by which it is reached; NULL if there is no path.
 * The result lasts until the next search. `avoid` may be NULL. */
const uint32_t *search_path(const struct graph *graph, uint32_t from, uint32_t to,
                            const struct pp_avoid *avoid);

#endif
