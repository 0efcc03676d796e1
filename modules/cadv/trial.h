/* An advert only suggests a link: whoever hears a round can copy its secret, and a flood crosses
 * most links one way only. So each end is sent a fresh secret, and the link counts when both have
 * come out at the other. */
#ifndef CADV_TRIAL_H
#define CADV_TRIAL_H

#include "state.h"

/* For ports that have no working link. */
void trials_on_crossing(struct pp_module *self, const struct crossing *crossing);

/* Whether it is the secret of a recent trial. */
bool trials_know(struct pp_module *self, uint64_t secret);

void trials_expire(struct pp_module *self);

#endif
