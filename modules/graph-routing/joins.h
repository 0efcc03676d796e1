/* Routes for single connections, to switches that are not managed yet. */
#ifndef GRAPH_ROUTING_JOINS_H
#define GRAPH_ROUTING_JOINS_H

#include "state.h"

void joins_on_wanted(struct pp_module *self, const struct pp_event *event);
void joins_on_done(struct pp_module *self, const struct pp_event *event);
/* Declares them all again, over their anchors' trees as they are now. */
void joins_refresh(struct pp_module *self);
/* Announces those that the root has confirmed. */
void joins_announce(struct pp_module *self);
/* Whether any join is under way at this port. */
bool joins_enter_at(struct pp_module *self, struct pp_endpoint port);

#endif
