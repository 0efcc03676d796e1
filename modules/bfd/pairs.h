/* BFD sessions on patch ports.
 *
 * Open vSwitch runs one session on each interface. So each further one gets an end of a pair of
 * patch ports. What it sends comes in at the other end, where a flow gives it a UDP port of its own
 * and sends it over the link. At the far switch a flow undoes that. */
#ifndef BFD_PAIRS_H
#define BFD_PAIRS_H

#include "database.h"

/* The witness and the trial, which steer no traffic, are the shadow sessions, and share a pair. */
enum role {
    ROLE_WITNESS,
    ROLE_TRIAL,
    ROLE_LIVE, /* the link's own session */
    ROLE_PEER, /* the other end of its pair, which has no session */
    ROLES,
};

enum {
    MAX_SEATS = 900
};

/* Whose the patch ports are: a seat's, or with this added to its number, a cable's port's. */
#define OF_PORT 0x10000U

struct interface pair_interface(pp_switch_id sw, uint32_t owner, enum role role);
uint16_t pair_port_number(uint32_t owner, enum role role);
/* False if another port of the switch has, or would need, the numbers of this one's shadows. */
bool pair_fits(struct pp_module *self, struct pp_endpoint end);

struct pair {
    uint32_t owner;
    enum role first; /* ROLE_WITNESS or ROLE_LIVE */
};

/* Declares the patch ports and the flows of just these pairs. */
void pairs_declare(struct pp_module *self, pp_switch_id sw, const struct pair *pairs, size_t count);

#endif
