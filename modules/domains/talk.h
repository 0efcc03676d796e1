/* The exchange of reports with the controllers of neighbouring domains. */
#ifndef DOMAINS_TALK_H
#define DOMAINS_TALK_H

#include "state.h"

/* Handles the host's three events about peers. */
pp_event_handler talk_on_peer;
/* Forgets neighbours that have had no border for a while, and sends each of the rest what has
 * changed. */
void talk_review(struct pp_module *self);
/* Has this domain rebalance, and every other that has not yet heard of this request. */
void talk_rebalance(struct pp_module *self, uint64_t request);
void talk_forget(struct peer_domain *neighbour);

#endif
