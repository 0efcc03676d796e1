/* Sending C-Advs: one flood a round, and local ones that go no further than a neighbour. */
#ifndef CADV_SEND_H
#define CADV_SEND_H

#include "state.h"

void send_flood(struct pp_module *self, pp_switch_id root);
/* To every neighbour on the port. */
void send_call(struct pp_module *self, struct pp_endpoint from);
/* Each of these three goes to that neighbour alone, if it is known to be on a shared segment. The
 * first returns the advert's number. */
uint16_t send_probe(struct pp_module *self, struct pp_endpoint from, struct pp_endpoint to);
void send_padded(struct pp_module *self, struct pp_endpoint from, struct pp_endpoint to,
                 uint32_t packet_bytes);
void send_challenge(struct pp_module *self, struct pp_endpoint from, struct pp_endpoint to,
                    uint64_t secret);
/* Has the next station in turn call to its whole segment. No flood shows which stations hear each
 * other, and that may change. */
void send_call_in_turn(struct pp_module *self);
/* Calls out of each port that has carrier and no working link of its own, after the delay and a few
 * times more. */
void send_greetings(struct pp_module *self, pp_switch_id sw, uint64_t delay_ms);

#endif
