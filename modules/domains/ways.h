/* Which way each other domain lies. Neighbours report whole paths, so none that passes through this
 * domain is ever taken. */
#ifndef DOMAINS_WAYS_H
#define DOMAINS_WAYS_H

#include "state.h"

/* Finds the ways and the exits, and publishes any change. */
void ways_review(struct pp_module *self);
/* What the way's neighbour says of it; NULL if it has taken that back since the last review. */
const struct route *ways_route(struct pp_module *self, const struct way *way);

#endif
