/* Hop counts, components and centres. */
#ifndef PLAN_DISTANCES_H
#define PLAN_DISTANCES_H

#include "network.h"

#define UNREACHED UINT32_MAX

/* By node; the caller frees it. */
uint32_t *distances_from(const struct network *network, uint32_t node);
/* The first node of the largest component, leaving out that of `apart`, which may be NO_NODE.
 * Its size is 0 if there is none. */
uint32_t largest_component(const struct network *network, uint32_t apart, uint32_t *size);
/* Of some nodes of one component, the first whose farthest node is nearest. */
uint32_t centre_among(const struct network *network, const bool *candidates, uint32_t *radius);
uint32_t default_root(const struct network *network);

#endif
