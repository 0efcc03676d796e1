/* From what became of the probes to a delay, a loss and a cost. */
#ifndef LINK_QUALITY_FIGURES_H
#define LINK_QUALITY_FIGURES_H

#include "state.h"

void figures_note_delay(struct watch *watch, uint64_t delay_us);
/* One way; at least 1. */
uint32_t figures_delay_us(const struct watch *watch);
/* Gives the host the link's figures, and changes watch->cost if they have moved far enough. */
void figures_review(struct pp_module *self, const struct pp_link *link);

#endif
