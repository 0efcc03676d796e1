/* The routing service: routes between any two switches, which other modules open. Their trees come
 * from the same policy and the same rounds as those of control traffic. The flows are the other
 * module's to declare. */
#ifndef GRAPH_ROUTING_SERVICE_H
#define GRAPH_ROUTING_SERVICE_H

#include "drafting.h"
#include "state.h"

extern const struct pp_routing routing_service;

/* Renews one route whose tree is older than this generation. False if there is none. `*next` is a
 * route's id: it starts at 0, and saves looking at the same ones again. */
bool service_renew_one(struct pp_module *self, struct drafting *drafting, uint64_t generation,
                       size_t *next);
/* Closes the routes of a module that has stopped. */
pp_event_handler service_on_module_stopped;
void service_stop(struct pp_module *self);

#endif
