/* Finds the shortest detection time that a link holds without false alarms. */
#ifndef BFD_TUNING_H
#define BFD_TUNING_H

#include "state.h"

/* False if the configuration fixes the link's timers. */
bool tuning_applies(struct pp_module *self, const struct pp_link *link);
/* For the session that steers traffic, tuned or fixed. With no link, as at a border, it is what a
 * link begins with. The multiplier is 0 where Open vSwitch's own is meant. */
struct timers tuning_timers(struct pp_module *self, const struct pp_link *link);
/* The interval is 0 if no trial is running. */
struct timers tuning_trial_timers(const struct tuning *tuning);

/* Call it at each tick, while the session is watching. True if any timers have changed. */
bool tuning_review(struct pp_module *self, const struct pp_link *link);
/* What the switches have counted no longer follows on from what they said before. */
void tuning_interrupt(struct tuning *tuning);
/* For operators. */
const char *tuning_describe(struct pp_module *self, const struct pp_link *link);

#endif
