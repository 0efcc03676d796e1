/* Reported C-Advs: which are ours, and what each shows. */
#ifndef CADV_DISCOVERY_H
#define CADV_DISCOVERY_H

#include "state.h"

pp_event_handler discovery_on_packet_in;

#endif
