#include "ports.h"

#include "addresses.h"
#include "shadows.h"
#include "tuning.h"

#include <periplus/domains.h>
#include <periplus/pipeline.h>

bool port_session_is_up(struct pp_module *self, struct pp_endpoint end)
{
    return interface_is_up(self, interface_of(self, end)) &&
           pp_port_get(self, end.sw, end.port)->live;
}

/* Where a port has several neighbours, all their sessions are in one state. */
static enum session_state state_at(struct pp_module *self, struct pp_endpoint end)
{
    const struct pp_neighbour *neighbour = pp_neighbour_at(self, end, 0);

    return neighbour ? session_of(self, neighbour->link)->state : SESSION_WAITING;
}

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
    PP_ARRAY(uint16_t) shadowed;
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
static void wish_no_change(struct pp_module *self, struct wishes *wishes, struct pp_endpoint end)
{
    if (!interface_get(self, interface_of(self, end), "enable"))
        return;
    settings_add_present(self, &wishes->settings, interface_of(self, end));
    if (pp_option_int(self, "interval-ms") ||
        !interface_get(self, shadow_of(end, SHADOW_WITNESS), "enable"))
        return;
    settings_add_present(self, &wishes->settings, shadow_of(end, SHADOW_WITNESS));
    pp_append(wishes->shadowed, end.port);
}

static void wish_shadows(struct pp_module *self, struct wishes *wishes, const struct pp_link *link,
                         struct pp_endpoint end)
{
    const struct tuning *tuning = &session_of(self, link->id)->tuning;
    const struct timers timers[SHADOWS] = {timers_of_witness(tuning->rung),
                                           tuning_trial_timers(tuning)};

    pp_append(wishes->shadowed, end.port);
    for (enum shadow shadow = 0; shadow < SHADOWS && timers[shadow].interval_ms; shadow++) {
        settings_add_timers(&wishes->settings, shadow_of(end, shadow), timers[shadow]);
        addresses_add(self, &wishes->settings, link, shadow_of(end, shadow), ADDRESSING_DONE);
    }
}

static void wish_at_port(struct pp_module *self, struct wishes *wishes, struct pp_endpoint end)
{
    const struct pp_border *border = confirmed_border_at(self, end);
    enum session_state state = state_at(self, end);

    if (border) {
        if (border->paired)
            wish_at_border(self, wishes, interface_of(self, end));
    } else if (state == SESSION_WAITING || state == SESSION_PREPARING) {
        wish_no_change(self, wishes, end);
    } else if (state == SESSION_STARTING || state == SESSION_WATCHING) {
        const struct pp_link *link = pp_link_get(self, pp_neighbour_at(self, end, 0)->link);
        settings_add_timers(&wishes->settings, interface_of(self, end), tuning_timers(self, link));
        addresses_add(self, &wishes->settings, link, interface_of(self, end),
                      session_of(self, link->id)->addressing);
        if (tuning_applies(self, link))
            wish_shadows(self, wishes, link, end);
    }
}

static void declare_sessions(struct pp_module *self, pp_switch_id sw)
{
    struct wishes wishes = {0};
    const struct pp_port *port;

    for (size_t i = 0; (port = pp_port_at(self, sw, i)); i++)
        wish_at_port(self, &wishes, (struct pp_endpoint){sw, port->number});
    settings_declare(self, sw, &wishes.settings);
    shadows_declare(self, sw, wishes.shadowed.items, wishes.shadowed.count);
    free(wishes.shadowed.items);
}

static void declare_overrides(struct pp_module *self, pp_switch_id sw)
{
    struct bfd *bfd = self->state;
    struct pp_flows flows = pp_flows_begin(self, sw, "starting");
    const struct pp_port *port;
    for (size_t i = 0; (port = pp_port_at(self, sw, i)); i++) {
        if (needs_override(state_at(self, (struct pp_endpoint){sw, port->number})))
            pp_flow(flows, PP_STAGE_MARK_LIVE, PP_PRIORITY_MODULE,
                    PP_MATCH(pp_is(PP_REG_PORT, port->number)),
                    PP_DO(pp_set(PP_REG_VERDICT, port->number)));
    }
    pp_ticket ticket = pp_flows_end(flows);
    *pp_item(bfd->overrides, sw) = ticket;
}

void ports_declare(struct pp_module *self, pp_switch_id sw)
{
    declare_overrides(self, sw);
    if (pp_settings_known(self, sw))
        declare_sessions(self, sw);
}

bool ports_override_confirmed(struct pp_module *self, pp_switch_id sw)
{
    struct bfd *bfd = self->state;
    return pp_flows_confirmed(self, sw, *pp_item(bfd->overrides, sw));
}
