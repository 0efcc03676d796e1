/* From reported C-Advs to links. */
#ifndef CADV_DISCOVERY_H
#define CADV_DISCOVERY_H

#include "state.h"

pp_event_handler discovery_on_packet_in;
pp_event_handler discovery_on_link_up;
/* Before a new round: follows up the links that the last ones did not cross. */
void discovery_review(struct pp_module *self);

#endif
