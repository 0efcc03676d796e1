/* How large a frame a circuit can carry, on its path and on every alternative. */
#ifndef CIRCUITS_MTU_H
#define CIRCUITS_MTU_H

#include "state.h"

enum {
    ETHERNET_BYTES = 14,
    TAG_BYTES = 4,
    USUAL_MTU = 1500,
};

/* Call it before the others, which go by what it has read. */
void mtu_read_route(struct pp_module *self, const struct pp_route *route);
/* Whether the switches of its primary path have all said what their MTUs are. */
bool mtu_path_is_known(struct pp_module *self, const struct pp_route *route);
/* How many headers leave room for USUAL_MTU on its primary path, and at least 1; or 0 for any. Full
 * frames matter more than a way round a second failure. */
uint32_t mtu_header_budget(struct pp_module *self, const struct pp_route *route);
/* That of the customer's packets. 0 if nothing is known. */
uint32_t mtu_of(struct pp_module *self, const struct circuit *circuit);
/* What to raise so that it carries USUAL_MTU. False if it does. */
bool mtu_advise(struct pp_module *self, const struct circuit *circuit, char advice[WHY_SIZE]);

#endif
