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

/* Ends the attempts whose switches are managed, and those that have come to nothing in time. */
pp_timer_handler joins_sweep;

/* Ends the attempt that has made this switch managed. */
void joins_complete(struct pp_module *self, const struct pp_switch *sw);

#endif
