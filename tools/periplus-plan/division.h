/* A network divided among its roots, as `periplusctl rebalance` would leave it. */
#ifndef PLAN_DIVISION_H
#define PLAN_DIVISION_H

#include "network.h"

/* It starts zeroed. */
struct division {
    PP_ARRAY(uint32_t) roots;
    uint32_t *root_of; /* by node: the nearest in hops, the earlier of two; or NO_NODE */
};

/* With no names, the one root is a centre of the largest component. */
bool division_make(struct division *division, const struct network *network,
                   const char *const *names, size_t count, struct error *error);
void division_free(struct division *division);

static inline bool division_is_border(const struct division *division, struct link link)
{
    return division->root_of[link.a] != division->root_of[link.b];
}

#endif
