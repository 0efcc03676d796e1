/* Which switch an end is on, and what its agent has made of the interface. */
#ifndef CIRCUITS_ENDS_H
#define CIRCUITS_ENDS_H

#include "state.h"

/* Finds its switch afresh, if it has none or that one has another name now. Unless `only` is 0, no
 * other switch is considered. */
void end_resolve(struct pp_module *self, struct end *end, pp_switch_id only);
/* Takes it from its switch, with its flows. */
void end_detach(struct pp_module *self, struct end *end);
/* What the agent has answered: NULL if nothing. */
const char *end_answer(struct pp_module *self, const struct end *end);
void end_read_answer(struct pp_module *self, struct end *end);
/* Asks the agent for the interfaces of all the switch's ends. */
void ends_declare_wishes(struct pp_module *self, pp_switch_id sw);

/* Opens the route to the other end, if there can be one. */
void end_open_route(struct pp_module *self, struct end *end);
/* Opens it again if its links call for another budget of headers. */
void end_fit_route(struct pp_module *self, struct end *end);
void end_close_route(struct pp_module *self, struct end *end);

#endif
