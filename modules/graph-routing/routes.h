/* Each switch's two trees, and the order in which they are installed. */
#ifndef GRAPH_ROUTING_ROUTES_H
#define GRAPH_ROUTING_ROUTES_H

#include "drafting.h"
#include "state.h"

/* Installs the trees if they have changed. A switch that has no path keeps what it has. */
void routes_reroute(struct pp_module *self, struct drafting *drafting, const struct pp_switch *sw);
/* Goes on with the switches whose downward trees the root has confirmed. */
void routes_follow_root(struct pp_module *self);

#endif
