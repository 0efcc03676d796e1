/* The links and switches that a graph falls apart without. A search for a way round one of these
 * would visit the whole network to learn that there is none. */
#ifndef GRAPH_ROUTING_CUTS_H
#define GRAPH_ROUTING_CUTS_H

#include "graph.h"

/* The caller frees it. */
struct cut_node *cuts_find(const struct graph *graph);
/* Whether one obstacle alone parts the two nodes. Of links, only those at `from` are considered. */
bool cuts_separate(const struct cut_node *cuts, const struct graph *graph, uint32_t from,
                   uint32_t to, const struct pp_avoid *avoid);
/* What the call above can tell of this edge: whether it is a bridge, and which of its node's other
 * edges it is on a cycle with. */
uint64_t cuts_signature(const struct cut_node *cuts, const struct graph *graph, uint32_t edge);

#endif
