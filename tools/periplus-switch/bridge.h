/* Our bridge, its ports and its controller, as rows of the database. */
#ifndef SWITCH_BRIDGE_H
#define SWITCH_BRIDGE_H

#include "change.h"

/* Whether the plan can be carried out. */
bool bridge_check(const struct plan *plan, const json_t *tables, struct error *error);
void bridge_change(struct change *change);
/* Whether ovs-vswitchd could do what the tables say. */
bool bridge_check_taken(const struct plan *plan, const json_t *tables, struct error *error);

/* Makes Open vSwitch drop its session and connect at once. The flows stay. */
bool bridge_reconnect(const struct plan *plan, struct error *error);

#endif
