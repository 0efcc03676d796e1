/* When each switch's trees are computed. A large network takes longer than the controller may be
 * deaf, so the work is done in slices: first the switches that have no trees, or broken ones, then
 * the routes that other modules have opened, and then all the rest, whose trees may have got
 * better. */
#ifndef GRAPH_ROUTING_ROUNDS_H
#define GRAPH_ROUTING_ROUNDS_H

#include "state.h"

void rounds_start(struct pp_module *self);
void rounds_stop(struct pp_module *self);

/* The network has changed. The work begins by a timer, so that a burst of changes costs one graph.
 */
void rounds_on_change(struct pp_module *self);
/* The policy may give other trees, though the network is the same. */
void rounds_renew_all(struct pp_module *self);
/* A route has been opened, and needs its first tree. */
void rounds_on_route_opened(struct pp_module *self);
/* rounds_on_change(), with the first slice done before it returns. It gives the generation of that
 * change, for the call below. */
uint64_t rounds_hurry(struct pp_module *self);
/* Whether every switch has trees of this generation or a later one. */
bool rounds_have_reached(struct pp_module *self, uint64_t generation);

#endif
