/* Probes: sending them, and learning what became of each. */
#ifndef LINK_QUALITY_PROBES_H
#define LINK_QUALITY_PROBES_H

#include "state.h"

/* The flow that reports a probe at the end of its path. */
void probes_declare(struct pp_module *self, pp_switch_id sw);
/* False if a switch of the link cannot carry one now. */
bool probes_send(struct pp_module *self, const struct pp_link *link, uint8_t crossings);
/* The link, if this Packet-In is one of its probes coming back; otherwise NULL. */
const struct pp_link *probes_receive(struct pp_module *self, const struct pp_event *event);
/* Gives up on those that are overdue. True if any is lost. */
bool probes_expire(struct pp_module *self, const struct pp_link *link);
/* Those since the last to return met a failure, and say nothing of the link's loss. */
void probes_void_latest(struct watch *watch);
/* How many have been lost since the last to return. */
unsigned probes_lost_in_a_row(struct watch *watch);

#endif
