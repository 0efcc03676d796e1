/* What one switch must hold, for the states that its links' sessions are in. */
#ifndef BFD_PORTS_H
#define BFD_PORTS_H

#include "database.h"

void ports_declare(struct pp_module *self, pp_switch_id sw);
bool ports_override_confirmed(struct pp_module *self, pp_switch_id sw);
/* Whether the switch's database says that the port's session is up, and the switch agrees. */
bool port_session_is_up(struct pp_module *self, struct pp_endpoint end);

#endif
