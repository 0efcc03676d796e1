#include "ends.h"

#include "flows.h"
#include "mtu.h"

#include <periplus/access.h>
#include <periplus/packet.h>
#include <periplus/pipeline.h>

enum {
    METER_PLACES = (PP_METER_FIRST_FREE - PPI_METER_CIRCUITS) / COUNTS,
    KEY_SIZE = 64,
};

static bool is_called(const struct pp_switch *sw, const char *name)
{
    return !strcmp(sw->dotted, name) || !strcmp(sw->name, name);
}

static pp_switch_id find_switch(struct pp_module *self, const char *name, pp_switch_id only)
{
    uint32_t address;

    if (only)
        return is_called(pp_switch_get(self, only), name) ? only : 0;
    if (pp_parse_address(name, &address))
        return pp_switch_find(self, address) ? pp_switch_find(self, address)->id : 0;
    for (pp_switch_id sw = 1; sw <= pp_switch_count(self); sw++)
        if (is_called(pp_switch_get(self, sw), name))
            return sw;
    return 0;
}

/* Whether no end before this place among the switch's is on that interface. */
static bool is_first_on(const struct switch_state *state, size_t place, const char *interface)
{
    while (place--)
        if (!strcmp(state->ends.items[place]->interface, interface))
            return false;
    return true;
}

static bool has_room_for(const struct switch_state *state, const char *interface)
{
    size_t count = 0;

    if (!is_first_on(state, state->ends.count, interface))
        return state->ends.count < METER_PLACES;
    for (size_t i = 0; i < state->ends.count; i++)
        count += is_first_on(state, i, state->ends.items[i]->interface);
    return count < PP_MAX_ACCESS_INTERFACES && state->ends.count < METER_PLACES;
}

static const char *find_conflict(struct pp_module *self, const struct end *end)
{
    const struct switch_state *state = state_of(self, end->sw);
    const struct pp_port *port;

    for (size_t i = 0; (port = pp_port_at(self, end->sw, i)); i++)
        if (!strcmp(port->name, end->interface))
            return "it is a backbone link";
    for (size_t i = 0; i < state->ends.count; i++)
        if (ends_overlap(state->ends.items[i], end))
            return "another end uses it already, by another name for its switch";
    return has_room_for(state, end->interface)
               ? NULL
               : "its switch has too many ends; use VLANs of fewer interfaces, or another switch";
}

/* By its label, so that the next controller is likely to choose the same. */
static uint32_t free_meters(const struct switch_state *state, uint64_t label)
{
    for (;; label++) {
        uint32_t first = PPI_METER_CIRCUITS + (uint32_t)(label % METER_PLACES) * COUNTS;
        size_t i = 0;
        while (i < state->ends.count && state->ends.items[i]->first_meter != first)
            i++;
        if (i == state->ends.count)
            return first;
    }
}

static void attach(struct pp_module *self, struct end *end)
{
    struct switch_state *state = state_of(self, end->sw);

    end->conflict = find_conflict(self, end);
    if (end->conflict)
        return;
    end->first_meter = free_meters(state, end->label);
    pp_append(state->ends, end);
    state->stale = true;
    end_read_answer(self, end);
    mark_stale(self, end->circuit);
}

void end_resolve(struct pp_module *self, struct end *end, pp_switch_id only)
{
    if (end->sw && !is_called(pp_switch_get(self, end->sw), end->switch_name))
        end_detach(self, end);
    if (end->sw && !end->conflict)
        return;
    end->sw = end->sw ? end->sw : find_switch(self, end->switch_name, only);
    if (end->sw)
        attach(self, end);
}

void end_detach(struct pp_module *self, struct end *end)
{
    struct switch_state *state = state_of(self, end->sw);

    for (size_t i = state->ends.count; i-- > 0;) {
        if (state->ends.items[i] != end)
            continue;
        pp_remove_at(state->ends, i);
        state->stale = true;
        flows_withdraw(self, end);
    }
    end_close_route(self, end);
    end_close_route(self, other_end(end));
    end->sw = end->port = 0;
    end->conflict = NULL;
    memset(end->readings, 0, sizeof end->readings);
    mark_stale(self, end->circuit);
}

const char *end_answer(struct pp_module *self, const struct end *end)
{
    char key[KEY_SIZE];

    snprintf(key, sizeof key, PP_ACCESS_ANSWER_KEY "%s", end->interface);
    return pp_setting_get(self, end->sw, PP_ACCESS_ROW, PP_ACCESS_COLUMN, key);
}

/* 0 unless the answer is that word and an access port's number. */
static uint16_t port_after(const char *answer, const char *word)
{
    unsigned long number = answer && !strncmp(answer, word, strlen(word))
                               ? strtoul(answer + strlen(word), NULL, 10)
                               : 0;

    return number - PP_FIRST_ACCESS_PORT < PP_ACCESS_PORTS ? (uint16_t)number : 0;
}

/* While the database is away, the port is as it was. */
void end_read_answer(struct pp_module *self, struct end *end)
{
    const char *answer = end_answer(self, end);
    bool on_kernel = port_after(answer, PP_ACCESS_ON_KERNEL);
    uint16_t port = port_after(answer, on_kernel ? PP_ACCESS_ON_KERNEL : PP_ACCESS_ON_USERSPACE);

    if (!pp_settings_known(self, end->sw) || (port == end->port && on_kernel == end->on_kernel))
        return;
    end->port = port;
    end->on_kernel = on_kernel;
    mark_stale(self, end->circuit);
}

void ends_declare_wishes(struct pp_module *self, pp_switch_id sw)
{
    const struct switch_state *state = state_of(self, sw);
    struct pp_setting settings[PP_MAX_ACCESS_INTERFACES];
    char keys[PP_MAX_ACCESS_INTERFACES][KEY_SIZE];
    size_t count = 0;

    for (size_t i = 0; i < state->ends.count && count < PP_MAX_ACCESS_INTERFACES; i++) {
        const char *interface = state->ends.items[i]->interface;
        if (!is_first_on(state, i, interface))
            continue;
        snprintf(keys[count], KEY_SIZE, PP_ACCESS_WANTED_KEY "%s", interface);
        settings[count] =
            (struct pp_setting){PP_ACCESS_ROW, PP_ACCESS_COLUMN, keys[count], PP_ACCESS_VERSION};
        count++;
    }
    pp_settings_declare(self, sw, settings, count);
}

void end_open_route(struct pp_module *self, struct end *end)
{
    struct circuits *circuits = self->state;
    const struct end *far = other_end(end);

    if (end->route || !end->sw || !far->sw || end->conflict || far->conflict)
        return;
    end->route =
        pp_route_open(self, &(struct pp_route_request){
                                sizeof(struct pp_route_request), end->sw, far->sw,
                                .avoid_tags = (const char *const *)end->circuit->avoided_tags.items,
                                .avoid_tag_count = end->circuit->avoided_tags.count,
                                .for_users = true, .header_budget = end->header_budget});
    end->routed_ms = end->opened_ms = pp_now_ms(self);
    if (end->route)
        *pp_item(circuits->by_route, end->route) = end->circuit;
}

void end_fit_route(struct pp_module *self, struct end *end)
{
    const struct pp_route *route = pp_route_get(self, end->route);

    if (!route || route->why_not)
        return;
    mtu_read_route(self, route);
    uint32_t budget = mtu_header_budget(self, route);
    if (budget == end->header_budget ||
        (!end->header_budget && route->header_bytes <= budget * PP_HEADER_BYTES))
        return;
    end->header_budget = budget;
    end_close_route(self, end);
    end_open_route(self, end);
}

void end_close_route(struct pp_module *self, struct end *end)
{
    struct circuits *circuits = self->state;

    pp_route_close(self, end->route);
    *pp_item(circuits->by_route, end->route) = NULL;
    end->route = 0;
}
