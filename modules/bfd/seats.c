#include "seats.h"

#include "pairs.h"

#include <periplus/detector.h>
#include <periplus/packet.h>

enum {
    READ_BACK_MS = 600000,
    NOTE_LENGTH = 16, /* seat, port, and the neighbour's address and alias */
    /* Above the override of a whole port. */
    ASK_SESSION = PP_PRIORITY_MODULE + 1,
    NO_CARRIER,
};

void seats_read_back(struct pp_module *self, pp_switch_id sw)
{
    struct switch_state *state = state_of(self, sw);
    const struct pp_found_flow *flow;

    if (state->seats.count)
        return;
    for (size_t i = 0; (flow = pp_found_flow(self, sw, i)); i++) {
        struct pp_cursor note = pp_cursor_over(flow->note, flow->note_length);
        uint64_t number = pp_read(&note, 2);
        struct seat seat = {(uint16_t)pp_read(&note, 2),
                            .kept_until_ms = pp_now_ms(self) + READ_BACK_MS};
        seat.mac = pp_read(&note, 6);
        seat.alias = pp_read(&note, 6);
        if (flow->stage == PP_STAGE_MARK_LIVE && flow->priority == ASK_SESSION && !note.failed &&
            number < MAX_SEATS)
            *pp_item(state->seats, number) = seat;
    }
}

static bool is_awaited(struct pp_module *self, const struct seat *seat)
{
    return !seat->link && seat->kept_until_ms > pp_now_ms(self);
}

static bool is_for(const struct seat *seat, const struct pp_neighbour *neighbour)
{
    return seat->port == neighbour->near.port && seat->mac == neighbour->mac &&
           seat->alias == pp_shared_alias(neighbour->address, neighbour->mac);
}

static bool expects_others(struct pp_module *self, struct pp_neighbour neighbour)
{
    const struct switch_state *state = state_of(self, neighbour.near.sw);

    for (size_t i = 0; i < state->seats.count; i++) {
        const struct seat *seat = &state->seats.items[i];
        if (seat->port == neighbour.near.port && is_awaited(self, seat) &&
            !is_for(seat, &neighbour))
            return true;
    }
    return false;
}

bool seats_expect_others(struct pp_module *self, const struct pp_link *link)
{
    return expects_others(self, pp_link_neighbour(self, link, link->a.sw)) ||
           expects_others(self, pp_link_neighbour(self, link, link->b.sw));
}

/* The neighbour's own seat, or else the first free one. */
static size_t choose(const struct switch_state *state, const struct pp_neighbour *neighbour)
{
    size_t number = state->seats.count;

    for (size_t i = state->seats.count; i-- > 0;) {
        if (is_for(&state->seats.items[i], neighbour))
            return i;
        number = state->seats.items[i].port ? number : i;
    }
    return number;
}

/* A link that finds no seat has the number past the last, where no session ever comes up. */
static uint16_t take(struct pp_module *self, struct pp_neighbour neighbour, bool wanted)
{
    struct switch_state *state = state_of(self, neighbour.near.sw);
    size_t number = choose(state, &neighbour);
    bool has_one = number < state->seats.count && state->seats.items[number].port;

    if (number == MAX_SEATS || !(wanted || has_one))
        return MAX_SEATS;
    *pp_item(state->seats, number) =
        (struct seat){neighbour.near.port, neighbour.mac,
                      pp_shared_alias(neighbour.address, neighbour.mac), neighbour.link};
    return (uint16_t)number;
}

void seats_take(struct pp_module *self, const struct pp_link *link, bool wanted)
{
    struct session *session = session_of(self, link->id);

    session->seats[0] = take(self, pp_link_neighbour(self, link, link->a.sw), wanted);
    session->seats[1] = take(self, pp_link_neighbour(self, link, link->b.sw), wanted);
}

static bool is_used(struct pp_module *self, pp_switch_id sw, const struct seat *seat)
{
    if (!seat->link)
        return is_awaited(self, seat) && pp_port_get(self, sw, seat->port);
    const struct session *session = session_of(self, seat->link);
    return pp_link_get(self, seat->link) && (session->patched || session->handing_over);
}

void seats_free_unused(struct pp_module *self, pp_switch_id sw)
{
    struct switch_state *state = state_of(self, sw);

    for (size_t i = 0; i < state->seats.count; i++)
        if (!is_used(self, sw, &state->seats.items[i]))
            state->seats.items[i] = (struct seat){0};
}

/* A session that is running stays in force while its link is not known, or is down. */
static bool steers(struct pp_module *self, pp_switch_id sw, uint16_t number)
{
    pp_link_id link = state_of(self, sw)->seats.items[number].link;
    const struct session *session = session_of(self, link);

    if (link && session->handing_over)
        return session->patched != old_one_steers(session);
    return (link && session->state == SESSION_WATCHING) ||
           ((!link || session->state == SESSION_WAITING) &&
            interface_get(self, pair_interface(sw, number, ROLE_LIVE), "enable"));
}

/* If so, a port that reads as dead has lost its carrier. */
static bool has_no_session(struct pp_module *self, struct pp_endpoint end)
{
    const struct pp_port *port = pp_port_get(self, end.sw, end.port);
    const struct pp_neighbour *first = pp_neighbour_at(self, end, 0);

    return first && session_of(self, first->link)->patched && port->live == port->carrier &&
           !interface_get(self, interface_of(self, end), "enable");
}

static void add_verdict(struct pp_flows flows, uint16_t number, const struct seat *seat)
{
    uint8_t note[NOTE_LENGTH];

    pp_write(pp_write(pp_write(pp_write(note, number, 2), seat->port, 2), seat->mac, 6),
             seat->alias, 6);
    pp_flow(flows, PP_STAGE_MARK_LIVE, ASK_SESSION,
            PP_MATCH(pp_is(PP_REG_PORT, seat->port), pp_is(PP_REG_NEIGHBOUR, seat->mac)),
            PP_DO(pp_note(note, sizeof note),
                  pp_probe(PP_REG_VERDICT, pair_port_number(number, ROLE_LIVE))));
}

pp_ticket seats_declare_verdicts(struct pp_module *self, pp_switch_id sw)
{
    const struct switch_state *state = state_of(self, sw);
    struct pp_flows flows = pp_flows_begin(self, sw, "verdicts");
    const struct pp_port *port;

    pp_flows_isolate(flows);
    for (size_t number = 0; number < state->seats.count; number++)
        if (state->seats.items[number].port && steers(self, sw, (uint16_t)number))
            add_verdict(flows, (uint16_t)number, &state->seats.items[number]);
    /* This flow does nothing, and so shields its verdict from those above. */
    for (size_t i = 0; (port = pp_port_at(self, sw, i)); i++)
        if (has_no_session(self, (struct pp_endpoint){sw, port->number}))
            pp_flow(flows, PP_STAGE_MARK_LIVE, NO_CARRIER,
                    PP_MATCH(pp_is(PP_REG_PORT, port->number), pp_is(PP_REG_VERDICT, PP_PORT_NONE)),
                    PP_DROP);
    return pp_flows_end(flows);
}
