/* Slots: the small numbers by which graphs name one switch's ways out. Every port has one. It sends
 * to the port's only neighbour, at an address that bridges on the way have learned. Where there is
 * no such neighbour, or one that is joining and so has just its boot flows, it sends to a
 * well-known address. On a shared segment each neighbour has a slot as well. */
#ifndef GRAPH_ROUTING_SLOTS_H
#define GRAPH_ROUTING_SLOTS_H

#include <periplus/memory.h>
#include <periplus/module.h>

struct slot {
    uint16_t port;      /* 0 if the slot is free */
    uint64_t neighbour; /* its port's MAC address, or PP_MAC_GRAPH in a port's slot */
    /* A free slot is not given out before this, since graphs in flight may still name it. One that
     * was read back is kept until this, since after a restart its neighbour is not known at first.
     */
    uint64_t reserved_until_ms;
    bool confirmed;
    uint64_t port_mac;  /* as last declared */
    uint16_t last_port; /* of a free slot */
    uint64_t sends_to;  /* in a port's slot: its only neighbour's address, or 0 */
};

struct slots {
    PP_ARRAY(struct slot) by_number;
    pp_ticket ticket;
    pp_ticket opened_ticket; /* of the last change that a join must wait for; or 0 */
    bool unsettled;          /* time alone may change them, so slots_update() is due again */
};

/* Takes over the numbers that an earlier controller gave, since its graphs are still in use. */
void slots_read_back(struct pp_module *self, pp_switch_id sw, struct slots *slots);
/* Brings the slots into line with the switch's ports and neighbours, and declares their flows.
 * True if a port or a neighbour has got one after waiting for it. */
bool slots_update(struct pp_module *self, pp_switch_id sw, struct slots *slots);
/* True if a neighbour's own slot has just become usable. */
bool slots_confirm(struct pp_module *self, pp_switch_id sw, struct slots *slots);

/* Has the port's slot send to the well-known address, until its neighbour is next found managed
 * with no join at that port. */
void slots_open_for_join(struct pp_module *self, struct pp_endpoint anchor, struct slots *slots);

bool slots_have_stations(const struct slots *slots);

/* Each returns 0 if there is none. */
uint16_t slots_for_port(const struct slots *slots, uint16_t port);
uint16_t slots_for_neighbour(const struct slots *slots, uint16_t port, uint64_t mac);
uint16_t slots_for_link(struct pp_module *self, pp_switch_id sw, const struct slots *slots,
                        pp_link_id link);

#endif
