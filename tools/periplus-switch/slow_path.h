/* Joining over a long round trip, such as a satellite's.
 *
 * Open vSwitch gives a connection one second for its whole handshake at the first attempt, one at
 * the second, two at the third, which begins after five seconds, and four at the next. To hurry it,
 * the agent must make it start again from the first. So on a slow path the agent does that once,
 * and then stands back until the attempts are long enough.
 *
 * Each switch of a chain would wait out those five seconds in turn. So shortly before its own are
 * over, the agent sends its neighbours a notice, and they begin to wait too. */
#ifndef SWITCH_SLOW_PATH_H
#define SWITCH_SLOW_PATH_H

#include "management.h"
#include "plan.h"

#include <periplus/memory.h>

/* It starts zeroed. */
struct slow_path {
    uint32_t round_trip_ms;   /* to the controller, as far as it is known */
    uint64_t notice_ms;       /* when to send the notice; 0 for not at all */
    PP_ARRAY(uint16_t) heard; /* ports whose neighbours need none */
};

/* For how long after a fresh start Open vSwitch must be left alone; 0 if the path is not slow. */
uint64_t slow_path_wait_ms(const struct slow_path *path, const struct plan *plan);
void slow_path_hear(struct slow_path *path, uint16_t port);
/* Open vSwitch began afresh at this time. */
void slow_path_plan_notice(struct slow_path *path, uint64_t attempt_ms);
bool slow_path_send_notice(struct slow_path *path, const struct plan *plan,
                           struct channel *management, message_handler *handler, void *context,
                           struct error *error);

#endif
