/* One direction of an emulated link: which frames cross it, and when. Frames keep their order. */
#ifndef RELAY_LANE_H
#define RELAY_LANE_H

#include "conditions.h"

#include <periplus/packet.h>

/* Times are in milliseconds. */
struct lane {
    /* Apart, so that the seed alone decides the stalls, whatever the traffic. */
    unsigned short frame_dice[3], stall_dice[3];
    double stall_begins, stall_ends;
    double sending_until, last_arrival;
    double unlearned_allowance, allowance_time;
};

void lane_seed(struct lane *lane, uint32_t seed, unsigned side);
/* Call it when the conditions have changed. */
void lane_restart(struct lane *lane, const struct conditions *conditions, double now);
/* When an Ethernet frame that enters now comes out; negative if it is lost. It is `flooded` if its
 * destination has not been seen as a source beyond this lane. */
double lane_admit(struct lane *lane, const struct conditions *conditions, struct pp_cursor frame,
                  bool flooded, double now);

#endif
