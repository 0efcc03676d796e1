/* What one switch must hold, for the states that its links' sessions are in. */
#ifndef BFD_PORTS_H
#define BFD_PORTS_H

#include "database.h"

#define PORTS_OUTDATED "bfd.ports-outdated"

/* It only publishes that event, so that many sessions of one switch cost one declaration. */
void ports_declare(struct pp_module *self, pp_switch_id sw);
void ports_declare_now(struct pp_module *self, pp_switch_id sw);
/* Whether the switch has confirmed the flows that say which of this link's sessions it believes. */
bool ports_confirmed(struct pp_module *self, const struct pp_link *link, pp_switch_id sw);

#endif
