/* The drains in the state-directory. Version 1 has a line for each: one address, or two with a
 * space between them. */
#ifndef GRAPH_ROUTING_DRAIN_STORE_H
#define GRAPH_ROUTING_DRAIN_STORE_H

#include "state.h"

void drain_store_load(struct pp_module *self);
void drain_store_save(struct pp_module *self);

#endif
