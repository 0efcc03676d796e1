/* The flows that wrap a packet in its graph, where it enters the network. */
#ifndef GRAPH_ROUTING_SOURCE_H
#define GRAPH_ROUTING_SOURCE_H

#include "tree.h"

#include <periplus/module.h>
#include <periplus/routing.h>

/* In a root: all IPv4 that its host sends is routed. */
void source_declare_root(struct pp_module *self, pp_switch_id root);
/* These need fitted trees. */
pp_ticket source_declare_down(struct pp_module *self, const struct pp_switch *sw,
                              const struct tree *tree);
void source_declare_up(struct pp_module *self, const struct pp_switch *sw, const struct tree *tree);
/* The tree leads to the anchor, and `last_slot` on from there. */
pp_ticket source_declare_join(struct pp_module *self, pp_switch_id root,
                              const struct pp_join_route *join, const struct tree *tree,
                              uint16_t last_slot);
void source_withdraw_join(struct pp_module *self, pp_switch_id root,
                          const struct pp_join_route *join);

#endif
