/* Offloads that break graphs. A card that is asked to finish a checksum, or to cut a large packet
 * into segments, looks for IP straight after Ethernet, and finds NSH. It then damages or drops the
 * frame. Open vSwitch 3.3 and later crash on such a packet in the userspace datapath.
 *
 * So every packet must be whole before it is wrapped. The bridge's own interface takes no
 * unfinished packet from the host, and a link merges no received ones. The cards keep their
 * transmit offloads, which user traffic can use, and some of which cannot be changed without
 * dropping the carrier. */
#ifndef SWITCH_OFFLOADS_H
#define SWITCH_OFFLOADS_H

#include "plan.h"

enum offload_side {
    OFFLOADS_OF_BRIDGE,
    OFFLOADS_OF_LINK,
};

/* Adds the harmful offloads that are on and can be changed, by the kernel's names for them. */
void offloads_find_harmful(const char *interface, enum offload_side side, word_list *names);
bool offloads_set(const char *interface, const word_list *names, bool on, struct error *error);
/* Turns the harmful ones off, and says so. */
void offloads_make_safe(const char *interface, enum offload_side side);

#endif
