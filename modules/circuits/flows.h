/* The flows at a circuit's ends. No other switch has any for it. */
#ifndef CIRCUITS_FLOWS_H
#define CIRCUITS_FLOWS_H

#include "state.h"

/* What is not known yet is left as the switch has it, so that a restart loses no frame. */
void flows_declare(struct pp_module *self, struct end *end);
void flows_withdraw(struct pp_module *self, const struct end *end);
/* Stops it sending along the graph that it had last. */
void flows_withdraw_way(struct pp_module *self, const struct end *end);
/* Those that all the ends of one switch share. */
void flows_declare_shared(struct pp_module *self, pp_switch_id sw);

#endif
