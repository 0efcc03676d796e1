/* Asks the policy for a tree, and trusts nothing in the answer. */
#ifndef GRAPH_ROUTING_QUERY_H
#define GRAPH_ROUTING_QUERY_H

#include "graph.h"
#include "tree.h"

/* Leaves slots and forks unset. Returns what was wrong with the policy's tree, if the cheapest path
 * had to take its place; otherwise NULL. */
const char *query_tree(struct pp_module *self, const struct graph *graph, pp_switch_id from,
                       pp_switch_id to, struct tree *tree);

#endif
