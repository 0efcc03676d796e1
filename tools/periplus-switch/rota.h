/* The upstream port can be a trap: C-Advs that come in over a link that works one way only keep a
 * whole group of switches facing it. So a switch whose attempts keep failing tries in turn each
 * port on which it hears any C-Adv. */
#ifndef SWITCH_ROTA_H
#define SWITCH_ROTA_H

#include "management.h"

/* It starts zeroed. A port of 0 is none. */
struct rota {
    uint16_t tried;
    /* Of the ports heard since: one whose neighbour called, the next above, and the lowest. */
    uint16_t caller, next, lowest;
};

void rota_hear(struct rota *rota, uint16_t port, bool is_call);
/* Adds the request that sends the next SYN out by the port whose turn it is, if there is one. */
bool rota_steer(struct rota *rota, struct buffer *requests, struct error *error);

#endif
