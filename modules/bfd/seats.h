/* Seats: the small numbers that name the patch ports of each neighbour on a shared port, and the
 * flows by which the switch asks those sessions whether a neighbour is live. */
#ifndef BFD_SEATS_H
#define BFD_SEATS_H

#include "state.h"

/* Takes over the seats that an earlier controller gave, since their sessions steer traffic. */
void seats_read_back(struct pp_module *self, pp_switch_id sw);
/* Whether a port of the link had other neighbours before a restart, which may yet be found. */
bool seats_expect_others(struct pp_module *self, const struct pp_link *link);
/* Gives the link a seat at each end, or with `wanted` false just claims any that was read back. */
void seats_take(struct pp_module *self, const struct pp_link *link, bool wanted);
void seats_free_unused(struct pp_module *self, pp_switch_id sw);
/* Needs the switch's database. */
pp_ticket seats_declare_verdicts(struct pp_module *self, pp_switch_id sw);

#endif
