/* The network model: each link as its two switches see it. */
#ifndef HOST_NEIGHBOURS_H
#define HOST_NEIGHBOURS_H

#include "host/links.h"

/* With port 0, on all of the switch's ports. NULL past the last. */
const struct pp_neighbour *neighbours_at(struct pp_endpoint port, size_t index);

/* Makes a new link's two neighbours. Both ports must exist. */
void neighbours_make(struct link_record *record);
/* Brings them into line with their link. Then publishes the topic for each, unless it is NULL. */
void neighbours_follow(struct link_record *record, const char *topic);
/* The event points to the neighbour. */
struct pp_event neighbours_event(const struct pp_neighbour *neighbour, const char *topic);

#endif
