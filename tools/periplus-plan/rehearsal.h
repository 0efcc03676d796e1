/* Runs the real routing and policy modules over the network, on the harness's switches. */
#ifndef PLAN_REHEARSAL_H
#define PLAN_REHEARSAL_H

#include "division.h"

#include <jansson.h>

struct rehearsal {
    json_t *by_address; /* each switch's row of `periplusctl protection`, if it has graphs */
    char policy[64];
    double compute_ms;
};

/* `config_path` may be NULL. The caller owns rehearsal->by_address. */
bool rehearse(struct rehearsal *rehearsal, const struct network *network,
              const struct division *division, const char *config_path, struct error *error);

#endif
