/* Where BFD packets go. Open vSwitch would send them to an address that is never a source, which
 * bridges flood, providers limit and radios send with no retries. So each end of a link sends from
 * an alias, and to the other's. An alias has Periplus's prefix, by which the queues and the fence
 * of every release know control traffic. */
#ifndef BFD_ADDRESSES_H
#define BFD_ADDRESSES_H

#include "database.h"

/* Of the link's end on this switch. */
uint64_t addresses_alias(struct pp_module *self, const struct pp_link *link, pp_switch_id sw);
/* Adds the addresses of a session that runs on `interface`, at that end of the link. */
void addresses_add(struct pp_module *self, setting_list *list, const struct pp_link *link,
                   struct interface interface, enum addressing step);
/* The first step for a session that is up already. */
enum addressing addresses_first_step(struct pp_module *self, const struct pp_link *link);
/* Call it at each tick. True if the session has moved on a step. */
bool addresses_advance(struct pp_module *self, const struct pp_link *link);

#endif
