/* The flows that wrap a packet in its graph, where it enters the network. */
#ifndef GRAPH_ROUTING_SOURCE_H
#define GRAPH_ROUTING_SOURCE_H

#include "tree.h"

#include <periplus/module.h>
#include <periplus/routing.h>

/* In a root: all IPv4 that its host sends is routed. */
void source_declare_root(struct pp_module *self, pp_switch_id root);
/* These need fitted trees. A tree down with no steps withdraws the route. */
pp_ticket source_declare_down(struct pp_module *self, const struct pp_switch *sw,
                              const struct tree *tree);
void source_declare_up(struct pp_module *self, const struct pp_switch *sw, const struct tree *tree);
/* In a root or a border switch: what comes for this root, with its graph spent, gets this one. With
 * no tree it gets the switch's own way up. */
void source_declare_onward(struct pp_module *self, pp_switch_id sw, uint32_t root,
                           const struct tree *tree);
void source_withdraw_onward(struct pp_module *self, pp_switch_id sw, uint32_t root);
/* For a route that another module has opened, in a set of that module's. */
void source_add_opened(struct pp_flows flows, const struct pp_match *selector,
                       const struct tree *tree);
/* One frame, by a Packet-Out. The tree has no forks. */
bool source_send(struct pp_module *self, pp_switch_id sw, const struct tree *tree,
                 const void *frame, size_t length);
/* The tree leads to the anchor, and `last_slot` on from there. */
pp_ticket source_declare_join(struct pp_module *self, pp_switch_id root,
                              const struct pp_join_route *join, const struct tree *tree,
                              uint16_t last_slot);
void source_withdraw_join(struct pp_module *self, pp_switch_id root,
                          const struct pp_join_route *join);

#endif
