#include "ports.h"

#include "addresses.h"
#include "ends.h"
#include "seats.h"
#include "tuning.h"

#include <periplus/domains.h>
#include <periplus/pipeline.h>

static const struct pp_border *confirmed_border_at(struct pp_module *self, struct pp_endpoint end)
{
    const struct pp_border *border;
    for (size_t i = 0; (border = pp_border_at(self, i)); i++)
        if (border->confirmed && pp_same_endpoint(border->near, end))
            return border;
    return NULL;
}

/* What a switch is to hold. */
struct wishes {
    setting_list settings;
    PP_ARRAY(struct pair) pairs;
};

/* The controller beyond a border may be of any release, so a session there begins as a plain
 * one. One that is up keeps its addresses, which the other end relies on. */
static void wish_at_border(struct pp_module *self, struct wishes *wishes,
                           struct interface interface)
{
    settings_add_timers(&wishes->settings, interface, tuning_timers(self, NULL));
    if (interface_is_up(self, interface))
        settings_add_present_addresses(self, &wishes->settings, interface);
    else
        settings_add(&wishes->settings, interface, ACCEPTS, mac_as_text(PP_MAC_LIVENESS).text);
}

/* A session that is running stays as it is while its link is not known: after a restart none is. */
static void wish_no_change(struct pp_module *self, struct wishes *wishes, struct interface live,
                           uint32_t owner)
{
    struct interface witness = pair_interface(live.sw, owner, ROLE_WITNESS);

    if (!interface_get(self, live, "enable"))
        return;
    settings_add_present(self, &wishes->settings, live);
    if (pp_option_int(self, "interval-ms") || !interface_get(self, witness, "enable"))
        return;
    settings_add_present(self, &wishes->settings, witness);
    pp_append(wishes->pairs, (struct pair){owner, ROLE_WITNESS});
}

static void wish_session(struct pp_module *self, struct wishes *wishes, const struct pp_link *link,
                         pp_switch_id sw, enum role role, struct timers timers)
{
    struct interface interface = end_interface(self, link, sw, role);

    if (!timers.interval_ms)
        return;
    settings_add_timers(&wishes->settings, interface, timers);
    addresses_add(self, &wishes->settings, link, interface,
                  role == ROLE_LIVE ? session_of(self, link->id)->addressing : ADDRESSING_DONE);
}

static bool is_running(const struct session *session)
{
    return session->state == SESSION_STARTING || session->state == SESSION_WATCHING;
}

static bool is_yet_to_run(const struct session *session)
{
    return session->state == SESSION_WAITING || session->state == SESSION_PREPARING;
}

static void wish_sessions(struct pp_module *self, struct wishes *wishes, const struct pp_link *link,
                          pp_switch_id sw)
{
    const struct tuning *tuning = &session_of(self, link->id)->tuning;

    wish_session(self, wishes, link, sw, ROLE_LIVE, tuning_timers(self, link));
    if (!tuning_applies(self, link))
        return;
    pp_append(wishes->pairs, (struct pair){end_owner(self, link, sw), ROLE_WITNESS});
    wish_session(self, wishes, link, sw, ROLE_WITNESS, timers_of_witness(tuning->rung));
    wish_session(self, wishes, link, sw, ROLE_TRIAL, tuning_trial_timers(tuning));
}

/* Whether the port's own session must be left as it is. If it was some neighbour's before the port
 * became shared, it would call all the others dead with that one, so it goes as soon as it can. */
static bool port_stays(struct pp_module *self, struct pp_endpoint end)
{
    const struct pp_link *link;
    bool all_wait = true;

    for (size_t i = 0; (link = pp_link_at(self, end.sw, i)); i++) {
        const struct session *session = session_of(self, link->id);
        if (pp_near_end(link, end.sw).port != end.port)
            continue;
        if (session->patched && session->handing_over)
            return true;
        all_wait &= is_yet_to_run(session);
    }
    return all_wait;
}

/* NULL unless the port has a link whose session belongs on the port itself. */
static const struct pp_link *cable_at(struct pp_module *self, struct pp_endpoint end)
{
    const struct pp_neighbour *first = pp_neighbour_at(self, end, 0);

    return first && !session_of(self, first->link)->patched ? pp_link_get(self, first->link) : NULL;
}

static void wish_at_port(struct pp_module *self, struct wishes *wishes, struct pp_endpoint end)
{
    const struct pp_border *border = confirmed_border_at(self, end);
    const struct pp_link *cable = cable_at(self, end);

    if (border) {
        if (border->paired)
            wish_at_border(self, wishes, interface_of(self, end));
    } else if (cable && is_running(session_of(self, cable->id))) {
        wish_sessions(self, wishes, cable, end.sw);
    } else if (port_stays(self, end)) {
        wish_no_change(self, wishes, interface_of(self, end), OF_PORT + end.port);
    }
}

static void wish_at_seat(struct pp_module *self, struct wishes *wishes, pp_switch_id sw,
                         uint16_t number)
{
    const struct pp_link *link = pp_link_get(self, state_of(self, sw)->seats.items[number].link);
    const struct session *session = link ? session_of(self, link->id) : NULL;
    struct interface live = pair_interface(sw, number, ROLE_LIVE);
    size_t settings = wishes->settings.count;

    if (!session || !session->patched || is_yet_to_run(session))
        wish_no_change(self, wishes, live, number);
    else if (is_running(session))
        wish_sessions(self, wishes, link, sw);
    if (wishes->settings.count > settings)
        pp_append(wishes->pairs, (struct pair){number, ROLE_LIVE});
}

static void declare_sessions(struct pp_module *self, pp_switch_id sw)
{
    struct wishes wishes = {0};
    const struct pp_port *port;

    seats_free_unused(self, sw);
    for (size_t i = 0; (port = pp_port_at(self, sw, i)); i++)
        wish_at_port(self, &wishes, (struct pp_endpoint){sw, port->number});
    for (size_t number = 0; number < state_of(self, sw)->seats.count; number++)
        if (state_of(self, sw)->seats.items[number].port)
            wish_at_seat(self, &wishes, sw, (uint16_t)number);
    settings_declare(self, sw, &wishes.settings);
    pairs_declare(self, sw, wishes.pairs.items, wishes.pairs.count);
    free(wishes.pairs.items);
    pp_ticket ticket = seats_declare_verdicts(self, sw);
    state_of(self, sw)->verdicts = ticket;
}

static void declare_overrides(struct pp_module *self, pp_switch_id sw)
{
    struct pp_flows flows = pp_flows_begin(self, sw, "starting");
    const struct pp_port *port;

    for (size_t i = 0; (port = pp_port_at(self, sw, i)); i++) {
        const struct pp_link *cable = cable_at(self, (struct pp_endpoint){sw, port->number});
        if (cable && needs_override(session_of(self, cable->id)))
            pp_flow(flows, PP_STAGE_MARK_LIVE, PP_PRIORITY_MODULE,
                    PP_MATCH(pp_is(PP_REG_PORT, port->number)),
                    PP_DO(pp_set(PP_REG_VERDICT, port->number)));
    }
    pp_ticket ticket = pp_flows_end(flows);
    state_of(self, sw)->overrides = ticket;
}

void ports_declare(struct pp_module *self, pp_switch_id sw)
{
    if (!state_of(self, sw)->outdated)
        pp_publish(self, .topic = PORTS_OUTDATED, .sw = sw);
    state_of(self, sw)->outdated = true;
}

void ports_declare_now(struct pp_module *self, pp_switch_id sw)
{
    state_of(self, sw)->outdated = false;
    declare_overrides(self, sw);
    if (pp_settings_known(self, sw))
        declare_sessions(self, sw);
}

bool ports_confirmed(struct pp_module *self, const struct pp_link *link, pp_switch_id sw)
{
    const struct session *session = session_of(self, link->id);
    const struct switch_state *state = state_of(self, sw);

    return !state->outdated && pp_flows_confirmed(self, sw, state->overrides) &&
           (!(session->patched || session->handing_over) ||
            pp_flows_confirmed(self, sw, state->verdicts));
}
