/* Sending C-Advs: one flood a round, and local ones that go no further than a neighbour. */
#ifndef CADV_SEND_H
#define CADV_SEND_H

#include "state.h"

void send_flood(struct pp_module *self, pp_switch_id root);
/* Returns the advert's number. */
uint16_t send_probe(struct pp_module *self, struct pp_endpoint from);
void send_padded(struct pp_module *self, struct pp_endpoint from, uint32_t packet_bytes);
void send_challenge(struct pp_module *self, struct pp_endpoint from, uint64_t secret);
/* Calls out of each port that has carrier and no working link of its own, after the delay and a few
 * times more. */
void send_greetings(struct pp_module *self, pp_switch_id sw, uint64_t delay_ms);
pp_timer_handler send_due_greetings;

#endif
