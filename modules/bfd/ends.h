/* One end of a link: where its sessions run, and what its switch says of them. */
#ifndef BFD_ENDS_H
#define BFD_ENDS_H

#include "pairs.h"

/* Whose patch ports the link uses at this switch. */
uint32_t end_owner(struct pp_module *self, const struct pp_link *link, pp_switch_id sw);
struct interface end_interface(struct pp_module *self, const struct pp_link *link, pp_switch_id sw,
                               enum role role);
/* How the switch reads the session that steers traffic. With no session it reads as live. */
bool end_is_live(struct pp_module *self, const struct pp_link *link, pp_switch_id sw);
/* Whether the switch's database says that the link's own session is up, and the switch agrees. */
bool end_is_up(struct pp_module *self, const struct pp_link *link, pp_switch_id sw);
/* The same, for the session on a port itself. */
bool port_session_is_up(struct pp_module *self, struct pp_endpoint end);

#endif
