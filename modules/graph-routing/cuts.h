/* Tells at once that some obstacles part two nodes. A search would visit one whole side of the
 * network to learn that. */
#ifndef GRAPH_ROUTING_CUTS_H
#define GRAPH_ROUTING_CUTS_H

#include "graph.h"

/* Needs the graph's costs to the root. */
struct cuts *cuts_new(const struct graph *graph);
void cuts_free(struct cuts *cuts);
/* False leaves the question open. */
bool cuts_separate(struct cuts *cuts, uint32_t from, uint32_t to, const struct pp_avoid *avoid);
/* All that the call above can learn from this edge. */
uint64_t cuts_signature(const struct cuts *cuts, const struct pp_edge *edge);

#endif
