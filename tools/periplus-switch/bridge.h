/* Our bridge, its ports and its controller, as rows of the database. */
#ifndef SWITCH_BRIDGE_H
#define SWITCH_BRIDGE_H

#include "change.h"

/* The bridge's own interface leaves room for the largest graph on the narrowest link. */
unsigned bridge_mtu(const struct plan *plan);
void bridge_change(struct change *change);
/* Has ovs-vswitchd take the bridge down until the next bridge_change(). Its rows stay. */
void bridge_close(struct change *change);
/* Whether ovs-vswitchd could do what the tables say. */
bool bridge_check_taken(const json_t *tables, struct error *error);

/* Makes Open vSwitch drop its session and connect at once. The flows stay. It asks
 * `still_wanted`, unless that is NULL, at the last moment. */
bool bridge_reconnect(const struct plan *plan, bool (*still_wanted)(void *context), void *context,
                      struct error *error);

#endif
