/* The bridge's own interface, by which the host reaches the control network. */
#ifndef SWITCH_ADDRESSES_H
#define SWITCH_ADDRESSES_H

#include "plan.h"

/* Leaves it up, with the planned IPv4 addresses and no others, and with its routes. */
bool addresses_prepare(const struct plan *plan, struct error *error);
/* For a switch with no agent: has Linux repeat ARP for the controller often, and for as long as an
 * attempt to connect lasts. A neighbour that becomes able to answer then does not wait for the
 * next. */
void addresses_hasten_arp(void);
/* Spares the next SYN a wait for ARP, which retries only once a second; or has it ask afresh. */
bool addresses_resolve_controller(const struct plan *plan, bool by_arp, struct error *error);

#endif
