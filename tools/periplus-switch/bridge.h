/* The bridge, its ports and its controller, as rows of the database. */
#ifndef SWITCH_BRIDGE_H
#define SWITCH_BRIDGE_H

#include "database.h"
#include "plan.h"

/* The rows of the tables that matter, by table name; the caller owns them. NULL on failure. */
json_t *bridge_read(struct database *database, struct error *error);
/* Whether the plan can be carried out. */
bool bridge_check(const struct plan *plan, const json_t *tables, struct error *error);
bool bridge_apply(struct database *database, const struct plan *plan, const json_t *tables,
                  struct error *error);

/* Makes Open vSwitch drop its session and connect at once. The flows stay. */
bool bridge_reconnect(const struct plan *plan, struct error *error);

#endif
