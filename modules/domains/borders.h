/* Borders. Another domain's C-Adv suggests one; it counts once that domain's controller, which has
 * had to authenticate itself, reports the same two ports. */
#ifndef DOMAINS_BORDERS_H
#define DOMAINS_BORDERS_H

#include "state.h"

#include <periplus/advert.h>

/* True if the border is new. */
bool borders_hear(struct pp_module *self, struct pp_endpoint at, const struct pp_advert *advert);
/* Forgets those that have gone, and judges the rest. The exits must be found again afterwards. */
void borders_review(struct pp_module *self);
bool borders_have_two_ended_detector(struct pp_module *self);

#endif
