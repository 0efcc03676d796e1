/* Routes between domains. A graph ends just beyond a border, where the switch adds the next one, so
 * no other switch knows of any other domain. */
#ifndef GRAPH_ROUTING_ONWARD_H
#define GRAPH_ROUTING_ONWARD_H

#include "state.h"

pp_timer_handler onward_recompute;
/* The tree from the switch to another domain's root, or NULL. */
const struct tree *onward_tree(struct pp_module *self, pp_switch_id sw, uint32_t root);

#endif
