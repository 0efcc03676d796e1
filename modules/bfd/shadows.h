/* Shadow sessions: two more BFD sessions on a link, which steer no traffic.
 *
 * Open vSwitch runs one session on each interface. So each tuned port gets a pair of patch ports,
 * with a session on each. What one sends comes in at the other, where a flow gives it a UDP port of
 * its own and sends it over the link. At the far end a flow undoes that. */
#ifndef BFD_SHADOWS_H
#define BFD_SHADOWS_H

#include "database.h"

enum shadow {
    SHADOW_WITNESS,
    SHADOW_TRIAL,
    SHADOWS,
};

struct interface shadow_of(struct pp_endpoint end, enum shadow shadow);
/* False if a lower port of the switch would need the same numbers for its patch ports. */
bool shadows_fit(struct pp_module *self, struct pp_endpoint end);
/* Declares the patch ports and the flows for just these ports of the switch. */
void shadows_declare(struct pp_module *self, pp_switch_id sw, const uint16_t *ports, size_t count);

#endif
