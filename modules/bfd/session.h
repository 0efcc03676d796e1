/* The state machine of one link's BFD session. */
#ifndef BFD_SESSION_H
#define BFD_SESSION_H

#include "state.h"

/* Takes the session as far as the state of its link, its switches and the clock allows, and tells
 * the host what BFD says of the link. */
void session_review(struct pp_module *self, const struct pp_link *link);
/* A switch of the link has lost its OpenFlow session. It may be back already, but what it said
 * before no longer counts. */
void session_reset(struct pp_module *self, const struct pp_link *link);
pp_timer_handler sessions_on_deadline;
/* Tunes and readdresses the sessions that are watching. It starts its own timer again. */
pp_timer_handler sessions_on_tick;
/* For operators. */
const char *session_describe(struct pp_module *self, const struct pp_link *link);

#endif
