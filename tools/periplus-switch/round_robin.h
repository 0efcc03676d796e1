/* The upstream port can be a trap: C-Advs that come in over a link that works one way only keep a
 * whole group of switches facing it. So a switch whose attempts keep failing tries in turn each
 * port on which it hears any C-Adv. */
#ifndef SWITCH_ROUND_ROBIN_H
#define SWITCH_ROUND_ROBIN_H

#include "management.h"

/* It starts zeroed. A port of 0 is none. */
struct round_robin {
    uint16_t tried;
    /* Of the ports heard since: one whose neighbour called, the next above, and the lowest. */
    uint16_t caller, next, lowest;
};

void round_robin_hear(struct round_robin *round_robin, uint16_t port, bool is_call);
/* Adds the request that sends the next SYN out by the port whose turn it is, if there is one. */
bool round_robin_steer(struct round_robin *round_robin, uint16_t seconds, struct buffer *requests,
                       struct error *error);

#endif
