/* Running periplus-plan. */
#ifndef PLANNER_PLAN_H
#define PLANNER_PLAN_H

#include "support/controller.h"
#include "support/networks.h"
#include "support/suite.h"

#include <periplus/memory.h>

#define plan(...) run(built("bin/periplus-plan"), __VA_ARGS__)

/* The JSON of a run that must succeed. */
json_t *verdict_of(struct outcome outcome);
/* Writes "0-1 1-2" as an edge list called `network`. */
void write_edges(const char *pairs);
/* A member, as compact JSON. */
const char *member(const json_t *object, const char *key);

#endif
