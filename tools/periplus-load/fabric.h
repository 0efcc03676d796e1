/* The links between played switches, and what Periplus's flows would do with C-Advs on them.
 *
 * The network is a backbone of three branches at each switch, in which every second switch is also
 * linked to the next: three links to a switch on average, and a depth that grows slowly. */
#ifndef LOAD_FABRIC_H
#define LOAD_FABRIC_H

#include "pool.h"

/* Connects the root. Each other switch joins when a C-Adv reaches it. */
void fabric_begin(struct target target, uint32_t switches);
message_handler fabric_on_message;

uint32_t fabric_link_count(void);
/* Links are numbered outwards from the root. */
void fabric_set_link(uint32_t link, bool up);
/* When a switch was last told to commit flows. */
double fabric_last_change(void);

#endif
