/* How large a frame a circuit can carry, on its path and on every alternative. */
#ifndef CIRCUITS_MTU_H
#define CIRCUITS_MTU_H

#include "state.h"

enum {
    ETHERNET_BYTES = 14,
    TAG_BYTES = 4,
    USUAL_MTU = 1500,
};

void mtu_read_links(struct pp_module *self);
/* That of the customer's packets. 0 if nothing is known. */
uint32_t mtu_of(struct pp_module *self, const struct circuit *circuit);
/* What to raise so that it carries USUAL_MTU. False if it does. */
bool mtu_advise(struct pp_module *self, const struct circuit *circuit, char advice[WHY_SIZE]);

#endif
