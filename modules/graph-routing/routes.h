/* Every switch's two trees: computing them, and putting them in place in a safe order. */
#ifndef GRAPH_ROUTING_ROUTES_H
#define GRAPH_ROUTING_ROUTES_H

#include "state.h"

/* A switch that cannot be reached keeps the trees that it has. */
void routes_recompute(struct pp_module *self);
/* Moves on the switches whose downward tree the root has now confirmed. */
void routes_follow_root(struct pp_module *self);

#endif
