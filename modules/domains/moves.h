/* Switches that change domain while their controller lives. A controller only ever gives. */
#ifndef DOMAINS_MOVES_H
#define DOMAINS_MOVES_H

#include "state.h"

/* For a while, a switch goes to any neighbouring domain whose root is nearer. */
void moves_begin_rebalancing(struct pp_module *self);
/* Lets go of the switches that other domains have, and sends over those that should go. */
void moves_review(struct pp_module *self);

#endif
