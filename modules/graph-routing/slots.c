#include "slots.h"

#include "registers.h"

#include <periplus/domains.h>
#include <periplus/packet.h>

enum {
    QUARANTINE_MS = 60000,
    NOTE_LENGTH = 10, /* slot, port, neighbour */
};

static uint16_t find(const struct slots *slots, uint16_t port, uint64_t neighbour)
{
    for (size_t number = 1; number < slots->by_number.count; number++)
        if (slots->by_number.items[number].port == port &&
            slots->by_number.items[number].neighbour == neighbour)
            return (uint16_t)number;
    return 0;
}

void slots_read_back(struct pp_module *self, pp_switch_id sw, struct slots *slots)
{
    const struct pp_found_flow *flow;
    if (slots->by_number.count)
        return;
    for (size_t i = 0; (flow = pp_found_flow(self, sw, i)); i++) {
        struct pp_cursor note = pp_cursor_over(flow->note, flow->note_length);
        uint64_t number = pp_read(&note, 2);
        uint16_t port = (uint16_t)pp_read(&note, 2);
        uint64_t neighbour = pp_read(&note, 6);
        if (flow->stage == PP_STAGE_SLOT && !note.failed && number >= 1 && number <= MAX_SLOT)
            *pp_item(slots->by_number, number) = (struct slot){port, neighbour, 0, true};
    }
}

static void assign(struct pp_module *self, struct slots *slots, uint16_t port, uint64_t neighbour)
{
    if (find(slots, port, neighbour))
        return;
    for (size_t number = 1; number <= MAX_SLOT; number++) {
        struct slot *slot = pp_item(slots->by_number, number);
        if (!slot->port && slot->free_after_ms <= pp_now_ms(self)) {
            *slot = (struct slot){.port = port, .neighbour = neighbour};
            return;
        }
    }
    pp_count(self, "slots-exhausted");
}

static uint64_t neighbour_on(struct pp_module *self, pp_switch_id sw, const struct pp_link *link)
{
    struct pp_endpoint far = pp_far_end(link, sw);
    return pp_port_get(self, far.sw, far.port)->mac;
}

/* A neighbour's slot stays as long as its port: after a restart its link is not known at first. */
static void retire_unused(struct pp_module *self, pp_switch_id sw, struct slots *slots)
{
    for (size_t number = 1; number < slots->by_number.count; number++) {
        struct slot *slot = &slots->by_number.items[number];
        if (slot->port && !pp_port_get(self, sw, slot->port))
            *slot = (struct slot){.free_after_ms = pp_now_ms(self) + QUARANTINE_MS};
    }
}

static void add_slot_flow(struct pp_flows flows, uint16_t number, const struct slot *slot,
                          const struct pp_port *port)
{
    uint8_t note[NOTE_LENGTH];
    pp_write(pp_write(pp_write(note, number, 2), slot->port, 2), slot->neighbour, 6);
    pp_flow(flows, PP_STAGE_SLOT, PP_PRIORITY_MODULE, PP_MATCH(pp_is(SLOT_CODE, slot_code(number))),
            PP_DO(pp_note(note, sizeof note), pp_set(PP_REG_PORT, slot->port),
                  pp_probe(PP_REG_VERDICT, slot->port), pp_set(NEXT_ETH_DST, slot->neighbour),
                  pp_set(NEXT_ETH_SRC, port->mac)));
    /* NSH with a service path is a user's, and must never be run as a graph. */
    if (slot->neighbour == PP_MAC_GRAPH)
        pp_flow(flows, PP_STAGE_CLASSIFY, PP_PRIORITY_MODULE + 1,
                PP_MATCH(pp_is(PP_IN_PORT, port->number), pp_is(PP_ETH_DST, port->mac),
                         pp_is(PP_ETH_TYPE, PP_ETH_NSH), pp_is(PP_NSH_SPI, 0)),
                PP_DO(pp_decap(), pp_run(PP_STAGE_FETCH)));
}

void slots_update(struct pp_module *self, pp_switch_id sw, struct slots *slots)
{
    const struct pp_port *port;
    const struct pp_link *link;
    const struct pp_border *border;
    retire_unused(self, sw, slots);
    for (size_t i = 0; (port = pp_port_at(self, sw, i)); i++)
        assign(self, slots, port->number, PP_MAC_GRAPH);
    for (size_t i = 0; (link = pp_link_at(self, sw, i)); i++)
        if (link->shared)
            assign(self, slots, pp_near_end(link, sw).port, neighbour_on(self, sw, link));
    for (size_t i = 0; (border = pp_border_at(self, i)); i++)
        if (border->near.sw == sw && border->shared && pp_port_get(self, sw, border->near.port))
            assign(self, slots, border->near.port, border->far_mac);
    struct pp_flows flows = pp_flows_begin(self, sw, "slots");
    for (size_t number = 1; number < slots->by_number.count; number++) {
        const struct slot *slot = &slots->by_number.items[number];
        if (slot->port)
            add_slot_flow(flows, (uint16_t)number, slot, pp_port_get(self, sw, slot->port));
    }
    slots->ticket = pp_flows_end(flows);
}

bool slots_confirm(struct pp_module *self, pp_switch_id sw, struct slots *slots)
{
    bool news = false;
    if (!pp_flows_confirmed(self, sw, slots->ticket))
        return false;
    for (size_t number = 1; number < slots->by_number.count; number++) {
        struct slot *slot = &slots->by_number.items[number];
        news |= slot->port && !slot->confirmed && slot->neighbour != PP_MAC_GRAPH;
        slot->confirmed = true;
    }
    return news;
}

uint16_t slots_for_port(const struct slots *slots, uint16_t port)
{
    return find(slots, port, PP_MAC_GRAPH);
}

uint16_t slots_for_neighbour(const struct slots *slots, uint16_t port, uint64_t mac)
{
    uint16_t own = find(slots, port, mac);
    return own && slots->by_number.items[own].confirmed ? own : slots_for_port(slots, port);
}

uint16_t slots_for_link(struct pp_module *self, pp_switch_id sw, const struct slots *slots,
                        pp_link_id link)
{
    const struct pp_link *found = pp_link_get(self, link);
    return slots_for_neighbour(slots, pp_near_end(found, sw).port, neighbour_on(self, sw, found));
}
