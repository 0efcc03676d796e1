/* Asks the policy for a tree, and trusts nothing in the answer. */
#ifndef GRAPH_ROUTING_QUERY_H
#define GRAPH_ROUTING_QUERY_H

#include "graph.h"
#include "tree.h"

/* One serves all the trees of a graph. `slots` is by edge, and must last as long. */
struct query *query_new(struct pp_module *self, const struct graph *graph, const uint16_t *slots);
void query_free(struct query *query);

/* Keeps later trees off these links, whatever the policy does. They are borrowed until the next
 * call. */
void query_exclude(struct query *query, const pp_link_id *links, size_t count);
/* The tree is not fitted, and lasts until the next call. If the cheapest path had to take the place
 * of the policy's tree, `fault` says what was wrong with that; otherwise it is NULL. */
struct tree *query_tree(struct query *query, pp_switch_id from, pp_switch_id to,
                        const char **fault);

#endif
