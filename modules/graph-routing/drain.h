/* `periplusctl drain` and `undrain`: moving control traffic off a link or a switch before work on
 * it. */
#ifndef GRAPH_ROUTING_DRAIN_H
#define GRAPH_ROUTING_DRAIN_H

#include "state.h"

pp_command_handler command_drain;
pp_command_handler command_undrain;
/* Answers each drain whose trees have been computed. */
void drain_answer_waiting(struct pp_module *self);
/* Holds the link if it is drained, and lets it go if not. */
void drain_review(struct pp_module *self, const struct pp_link *link);

/* Drops the drains that name a switch which is gone for good. */
pp_event_handler drain_on_forgotten;

#endif
