/* The attempts to connect that anchors have reported, and the routes that they hold. */
#ifndef BOOTSTRAP_JOINS_H
#define BOOTSTRAP_JOINS_H

#include "state.h"

/* NULL if there is none. */
struct join *joins_find(struct pp_module *self, uint32_t address, uint16_t tcp_port);

/* NULL if a limit refuses it. */
struct join *joins_add(struct pp_module *self, struct pp_join_route route);

/* The switch whose session this attempt has become, or NULL. */
const struct pp_switch *joins_connected(struct pp_module *self, const struct pp_join_route *route);

/* Takes the join as far as its route, its switch and the clock allow. That may end it, and then the
 * pointer is no longer valid. */
void joins_step(struct pp_module *self, struct join *join);
/* Does so for all of them, which is how deadlines are met. */
pp_timer_handler joins_sweep;

#endif
