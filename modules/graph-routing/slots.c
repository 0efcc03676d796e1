#include "slots.h"

#include "joins.h"
#include "registers.h"

#include <periplus/domains.h>
#include <periplus/packet.h>

enum {
    QUARANTINE_MS = 60000,
    READ_BACK_MS = 600000,
    /* On all of a switch's shared ports together. It leaves slots for the ports themselves. */
    MAX_STATIONS = 300,
    NOTE_LENGTH = 16, /* slot, port, neighbour, and where it sends to; the last may be absent */
};

typedef PP_ARRAY(struct pp_neighbour) neighbour_list;

static uint16_t find(const struct slots *slots, uint16_t port, uint64_t neighbour)
{
    for (size_t number = 1; number < slots->by_number.count; number++)
        if (slots->by_number.items[number].port == port &&
            slots->by_number.items[number].neighbour == neighbour)
            return (uint16_t)number;
    return 0;
}

static uint64_t read_optional_mac(struct pp_cursor note)
{
    return note.left >= 6 ? pp_read(&note, 6) : 0;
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
            *pp_item(slots->by_number, number) =
                (struct slot){port, neighbour, pp_now_ms(self) + READ_BACK_MS, true,
                              .sends_to = read_optional_mac(note)};
    }
}

/* A neighbour that comes back gets its old slot, or one that flaps would use up all the rest.
 * Failing that it is the lowest that has rested, or the one that has rested longest. NULL if none
 * is free. */
static struct slot *choose_free(struct pp_module *self, struct slots *slots, uint16_t port,
                                uint64_t neighbour)
{
    struct slot *best = NULL;
    uint64_t now = pp_now_ms(self);

    for (size_t number = 1; number < slots->by_number.count; number++) {
        struct slot *slot = &slots->by_number.items[number];
        if (slot->port)
            continue;
        if (slot->last_port == port && slot->neighbour == neighbour)
            return slot;
        if (!best ||
            (best->reserved_until_ms > now && slot->reserved_until_ms < best->reserved_until_ms))
            best = slot;
    }
    size_t unused = slots->by_number.count ? slots->by_number.count : 1;
    if ((best && best->reserved_until_ms <= now) || unused > MAX_SLOT)
        return best;
    return pp_item(slots->by_number, unused);
}

/* True if it has given a slot. */
static bool assign(struct pp_module *self, struct slots *slots, uint16_t port, uint64_t neighbour)
{
    if (find(slots, port, neighbour))
        return false;
    struct slot *slot = choose_free(self, slots, port, neighbour);
    if (slot)
        *slot = (struct slot){.port = port, .neighbour = neighbour};
    else
        pp_count(self, "slots-exhausted");
    slots->unsettled |= !slot;
    return slot != NULL;
}

static size_t count_stations(const struct slots *slots)
{
    size_t count = 0;

    for (size_t number = 1; number < slots->by_number.count; number++)
        count += slots->by_number.items[number].port &&
                 slots->by_number.items[number].neighbour != PP_MAC_GRAPH;
    return count;
}

/* Without a slot, the station's graphs would go to every station, and each would run them. */
static void refuse_station(struct pp_module *self, const struct pp_neighbour *station)
{
    if (!station->up)
        return;
    pp_complain(self, "stations-refused",
                "%s is refused as a station of %s: a switch takes up to %d stations; move it to "
                "another switch, or use `periplusctl forget` on a station that is gone",
                pp_switch_title(pp_switch_get(self, station->far.sw)),
                pp_end_title(self, station->near), MAX_STATIONS);
    pp_link_fault(self, station->link, "the access point's switch has too many stations");
}

/* True if it has given a slot. */
static bool assign_to_station(struct pp_module *self, struct slots *slots,
                              const struct pp_neighbour *station, bool may_have_waited)
{
    if (find(slots, station->near.port, station->mac))
        return false;
    bool given = count_stations(slots) < MAX_STATIONS &&
                 assign(self, slots, station->near.port, station->mac);
    slots->unsettled |= !given;
    if (station->link && !given)
        refuse_station(self, station);
    else if (station->link && may_have_waited)
        pp_link_fault(self, station->link, NULL);
    return given;
}

/* Those of this domain and of others. The caller frees the items. */
static neighbour_list neighbours_of(struct pp_module *self, pp_switch_id sw)
{
    neighbour_list list = {0};
    const struct pp_neighbour *neighbour;
    const struct pp_border *border;

    for (size_t i = 0; (neighbour = pp_neighbour_at(self, (struct pp_endpoint){sw}, i)); i++)
        pp_append(list, *neighbour);
    for (size_t i = 0; (border = pp_border_at(self, i)); i++)
        if (border->near.sw == sw && pp_port_get(self, sw, border->near.port))
            pp_append(list, pp_border_neighbour(border));
    return list;
}

static bool leads_to_one_of(const struct slot *slot, const neighbour_list *neighbours)
{
    for (size_t i = 0; i < neighbours->count; i++)
        if (neighbours->items[i].near.port == slot->port &&
            neighbours->items[i].mac == slot->neighbour)
            return true;
    return slot->neighbour == PP_MAC_GRAPH;
}

/* True if it has retired any. */
static bool retire_unused(struct pp_module *self, pp_switch_id sw, struct slots *slots,
                          const neighbour_list *neighbours)
{
    bool retired = false;

    for (size_t number = 1; number < slots->by_number.count; number++) {
        struct slot *slot = &slots->by_number.items[number];
        bool has_port = pp_port_get(self, sw, slot->port);
        if (has_port && leads_to_one_of(slot, neighbours)) {
            slot->reserved_until_ms = 0;
        } else if (has_port && slot->reserved_until_ms > pp_now_ms(self)) {
            slots->unsettled = true;
        } else if (slot->port) {
            *slot = (struct slot){.neighbour = slot->neighbour,
                                  .reserved_until_ms = pp_now_ms(self) + QUARANTINE_MS,
                                  .last_port = slot->port};
            retired = true;
        }
    }
    return retired;
}

/* A neighbour that is lost keeps its flows, and after a restart none is known at first. So the
 * address stays until something speaks against it. */
static uint64_t destination_at(struct pp_module *self, struct pp_endpoint port,
                               const struct slot *slot, const neighbour_list *neighbours)
{
    const struct pp_neighbour *only = NULL;

    for (size_t i = 0; i < neighbours->count; i++) {
        if (neighbours->items[i].near.port != port.port)
            continue;
        if (only || neighbours->items[i].shared || !neighbours->items[i].link)
            return 0;
        only = &neighbours->items[i];
    }
    if (!only || only->mac == slot->sends_to)
        return slot->sends_to;
    return pp_switch_get(self, only->far.sw)->state == PP_SWITCH_MANAGED &&
                   !joins_enter_at(self, port)
               ? only->mac
               : 0;
}

/* True if any has changed. */
static bool address_slots(struct pp_module *self, pp_switch_id sw, struct slots *slots,
                          const neighbour_list *neighbours)
{
    bool changed = false;

    for (size_t number = 1; number < slots->by_number.count; number++) {
        struct slot *slot = &slots->by_number.items[number];
        if (!slot->port || slot->neighbour != PP_MAC_GRAPH)
            continue;
        uint64_t destination =
            destination_at(self, (struct pp_endpoint){sw, slot->port}, slot, neighbours);
        changed |= destination != slot->sends_to;
        slot->sends_to = destination;
    }
    return changed;
}

static void add_slot_flow(struct pp_flows flows, uint16_t number, const struct slot *slot)
{
    uint8_t note[NOTE_LENGTH];
    pp_write(pp_write(pp_write(note, number, 2), slot->port, 2), slot->neighbour, 6);
    pp_write(note + NOTE_LENGTH - 6, slot->sends_to, 6);
    pp_flow(
        flows, PP_STAGE_SLOT, PP_PRIORITY_MODULE, PP_MATCH(pp_is(SLOT_CODE, slot_code(number))),
        PP_DO(pp_note(note, sizeof note), pp_set(PP_REG_PORT, slot->port),
              pp_probe(PP_REG_VERDICT, slot->port),
              KEEP_ADDRESSES(slot->sends_to ? slot->sends_to : slot->neighbour, slot->port_mac)));
    /* NSH with a service path is a user's, and must never be run as a graph. */
    if (slot->neighbour == PP_MAC_GRAPH)
        pp_flow(flows, PP_STAGE_CLASSIFY, PP_PRIORITY_MODULE + 1,
                PP_MATCH(pp_is(PP_IN_PORT, slot->port), pp_is(PP_ETH_DST, slot->port_mac),
                         pp_is(PP_ETH_TYPE, PP_ETH_NSH), pp_is(PP_NSH_SPI, 0)),
                PP_DO(pp_decap(), pp_run(PP_STAGE_FETCH)));
}

static bool ports_have_changed(struct pp_module *self, pp_switch_id sw, const struct slots *slots)
{
    for (size_t number = 1; number < slots->by_number.count; number++) {
        const struct slot *slot = &slots->by_number.items[number];
        if (slot->port && slot->port_mac != pp_port_get(self, sw, slot->port)->mac)
            return true;
    }
    return false;
}

static void declare(struct pp_module *self, pp_switch_id sw, struct slots *slots)
{
    struct pp_flows flows = pp_flows_begin(self, sw, "slots");
    for (size_t number = 1; number < slots->by_number.count; number++) {
        struct slot *slot = &slots->by_number.items[number];
        if (!slot->port)
            continue;
        slot->port_mac = pp_port_get(self, sw, slot->port)->mac;
        add_slot_flow(flows, (uint16_t)number, slot);
    }
    slots->ticket = pp_flows_end(flows);
}

bool slots_update(struct pp_module *self, pp_switch_id sw, struct slots *slots)
{
    neighbour_list neighbours = neighbours_of(self, sw);
    bool was_unsettled = slots->unsettled;
    bool given = false;
    const struct pp_port *port;

    slots->unsettled = false;
    bool retired = retire_unused(self, sw, slots, &neighbours);
    for (size_t i = 0; (port = pp_port_at(self, sw, i)); i++)
        given |= assign(self, slots, port->number, PP_MAC_GRAPH);
    for (size_t i = 0; i < neighbours.count; i++)
        if (neighbours.items[i].shared)
            given |= assign_to_station(self, slots, &neighbours.items[i], was_unsettled);
    bool readdressed = address_slots(self, sw, slots, &neighbours);
    free(neighbours.items);
    if (given || retired || readdressed || !slots->ticket || ports_have_changed(self, sw, slots))
        declare(self, sw, slots);
    return given && was_unsettled;
}

void slots_open_for_join(struct pp_module *self, struct pp_endpoint anchor, struct slots *slots)
{
    uint16_t number = slots_for_port(slots, anchor.port);

    if (!number || !slots->by_number.items[number].sends_to)
        return;
    slots->by_number.items[number].sends_to = 0;
    slots_update(self, anchor.sw, slots);
    declare(self, anchor.sw, slots);
    slots->opened_ticket = slots->ticket;
}

bool slots_confirm(struct pp_module *self, pp_switch_id sw, struct slots *slots)
{
    bool usable = false;
    if (!pp_flows_confirmed(self, sw, slots->ticket))
        return false;
    for (size_t number = 1; number < slots->by_number.count; number++) {
        struct slot *slot = &slots->by_number.items[number];
        usable |= slot->port && !slot->confirmed && slot->neighbour != PP_MAC_GRAPH;
        slot->confirmed = true;
    }
    return usable;
}

bool slots_have_stations(const struct slots *slots)
{
    return count_stations(slots) > 0;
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
    struct pp_endpoint far = pp_far_end(found, sw);

    return slots_for_neighbour(slots, pp_near_end(found, sw).port,
                               pp_port_get(self, far.sw, far.port)->mac);
}
