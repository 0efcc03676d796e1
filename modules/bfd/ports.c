#include "ports.h"

#include <periplus/domains.h>
#include <periplus/pipeline.h>

/* PP_MAC_LIVENESS. Without it, a port takes any BFD packet that crosses it for its own. */
#define BFD_MAC "00:23:20:00:00:01"

static bool has_setting(struct pp_module *self, struct pp_endpoint end, const char *column,
                        const char *key, const char *value)
{
    const char *present =
        pp_setting_get(self, end.sw, pp_port_get(self, end.sw, end.port)->name, column, key);
    return present && !strcmp(present, value);
}

bool port_session_is_up(struct pp_module *self, struct pp_endpoint end)
{
    return has_setting(self, end, BFD_COLUMN, "enable", "true") &&
           has_setting(self, end, STATUS_COLUMN, "state", "up") &&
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

/* A session that is running stays, though its link is not known: after a restart none is. At a
 * border each controller sees to its own end. */
static bool wants_session(struct pp_module *self, struct pp_endpoint end)
{
    const struct pp_border *border = confirmed_border_at(self, end);
    if (border)
        return border->paired;
    enum session_state state = state_at(self, end);
    if (state == SESSION_WAITING || state == SESSION_PREPARING)
        return has_setting(self, end, BFD_COLUMN, "enable", "true");
    return state == SESSION_STARTING || state == SESSION_WATCHING;
}

static void declare_settings(struct pp_module *self, pp_switch_id sw)
{
    PP_ARRAY(struct pp_setting) settings = {0};
    const struct pp_port *port;
    char interval[24];
    snprintf(interval, sizeof interval, "%d", (int)pp_option_int(self, "interval-ms"));
    const char *const pairs[][2] = {{"enable", "true"},
                                    {"min_tx", interval},
                                    {"min_rx", interval},
                                    {"bfd_remote_dst_mac", BFD_MAC}};
    for (size_t i = 0; (port = pp_port_at(self, sw, i)); i++) {
        if (!wants_session(self, (struct pp_endpoint){sw, port->number}))
            continue;
        for (size_t k = 0; k < PP_COUNT(pairs); k++)
            pp_append(settings,
                      (struct pp_setting){port->name, BFD_COLUMN, pairs[k][0], pairs[k][1]});
    }
    pp_settings_declare(self, sw, settings.items, settings.count);
    free(settings.items);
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
        declare_settings(self, sw);
}

bool ports_override_confirmed(struct pp_module *self, pp_switch_id sw)
{
    struct bfd *bfd = self->state;
    return pp_flows_confirmed(self, sw, *pp_item(bfd->overrides, sw));
}
