/* A switch's two graphs, drawn as trees. */
#ifndef CTL_ROUTE_H
#define CTL_ROUTE_H

#include <jansson.h>

void route_print(const json_t *route);

#endif
