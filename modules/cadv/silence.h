/* Finds the links that have stopped carrying C-Advs, one way or both. */
#ifndef CADV_SILENCE_H
#define CADV_SILENCE_H

#include "state.h"

pp_event_handler silence_on_link_up;
void silence_on_crossing(struct pp_module *self, const struct pp_link *link, size_t side,
                         const struct crossing *crossing);

/* Sends an advert one way, and goes on asking until one arrives. Returns its number. */
uint16_t silence_ask(struct pp_module *self, const struct pp_link *link, size_t side);

/* Before a new round: follows up what the last ones did not cross. */
void silence_review(struct pp_module *self);

#endif
