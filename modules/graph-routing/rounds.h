/* When each switch's trees are computed. A large network takes longer than the controller may be
 * deaf, so the work is done in slices: first the switches that have no trees, or broken ones, and
 * then all the rest, whose trees may have got better. */
#ifndef GRAPH_ROUTING_ROUNDS_H
#define GRAPH_ROUTING_ROUNDS_H

#include "state.h"

void rounds_start(struct pp_module *self);
void rounds_stop(struct pp_module *self);

/* The network has changed. The work begins by a timer, so that a burst of news costs one graph. */
void rounds_on_news(struct pp_module *self);
/* The same, but all is done by the time that it returns. */
void rounds_finish(struct pp_module *self);

#endif
