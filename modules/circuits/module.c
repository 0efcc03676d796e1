/* circuits: protected Ethernet circuits between two interfaces, or VLANs of them.
 *
 * The configuration names each circuit's two ends (config.c). When an end's switch connects, its
 * agent is asked to open the interface as an access port (ends.c). The routing service keeps a
 * graph each way between the two switches, and the ends wrap customers' frames in those (flows.c).
 * So the switches between hold nothing for a circuit, and fail over as they do for control traffic.
 * This file turns events into those steps. */
#include "condition.h"
#include "config.h"
#include "ends.h"
#include "flows.h"
#include "mtu.h"
#include "report.h"

#include <periplus/access.h>

enum {
    TICK_MS = 1000,
    READ_MS = 10000,
};

static void refresh_circuit(struct pp_module *self, struct circuit *circuit)
{
    circuit->stale = false;
    for (size_t side = 0; side < 2; side++) {
        end_open_route(self, &circuit->ends[side]);
        end_fit_route(self, &circuit->ends[side]);
    }
    uint32_t mtu = mtu_of(self, circuit);
    circuit->mtu = mtu ? mtu : circuit->mtu;
    flows_declare(self, &circuit->ends[0]);
    flows_declare(self, &circuit->ends[1]);
}

static void refresh(struct pp_module *self, void *data)
{
    struct circuits *circuits = self->state;

    (void)data;
    for (pp_switch_id sw = 1; sw < circuits->switches.count; sw++) {
        if (!state_of(self, sw)->stale)
            continue;
        state_of(self, sw)->stale = false;
        ends_declare_wishes(self, sw);
        flows_declare_shared(self, sw);
    }
    for (size_t i = 0; i < circuits->all.count; i++)
        if (circuits->all.items[i]->stale)
            refresh_circuit(self, circuits->all.items[i]);
}

static void resolve_all(struct pp_module *self, pp_switch_id only)
{
    struct circuits *circuits = self->state;

    for (size_t i = 0; i < 2 * circuits->all.count; i++) {
        struct end *end = &circuits->all.items[i / 2]->ends[i % 2];
        if (!only || !end->sw)
            end_resolve(self, end, only);
    }
}

static bool is_managed(struct pp_module *self, const struct end *end)
{
    return end->sw && pp_switch_get(self, end->sw)->state == PP_SWITCH_MANAGED;
}

/* An end keeps its last graph while no other is known, since that may work again with no word from
 * here. But not for long if it may cross a link that the circuit is to keep off. */
static void review_route(struct pp_module *self, struct end *end)
{
    const struct pp_route *route = pp_route_get(self, end->route);

    if (!route || !route->why_not || !is_managed(self, end) || !is_managed(self, other_end(end)))
        end->routed_ms = pp_now_ms(self);
    else if (end->circuit->avoided_tags.count && pp_now_ms(self) - end->routed_ms >= PATIENCE_MS)
        flows_withdraw_way(self, end);
    if (route && !route->why_not && end->port && !end->ticket)
        mark_stale(self, end->circuit);
    end_fit_route(self, end);
}

static void review_circuit(struct pp_module *self, struct circuit *circuit)
{
    char why[WHY_SIZE];
    bool up = !condition_is_down(self, circuit, why);

    review_route(self, &circuit->ends[0]);
    review_route(self, &circuit->ends[1]);
    uint32_t mtu = mtu_of(self, circuit);
    if (mtu && mtu != circuit->mtu)
        mark_stale(self, circuit);
    if (up == circuit->was_up)
        return;
    circuit->was_up = up;
    pp_log(self, up ? PP_LOG_INFO : PP_LOG_WARNING, "circuit %s %s%s", circuit->name,
           up ? "carries traffic" : "has stopped: ", up ? "" : why);
    pp_journal_add(self, up ? "circuit.up" : "circuit.down", circuit->name, up ? NULL : why);
}

/* For what has no event: a switch's new name, and a link's measured MTU. */
static void tick(struct pp_module *self, void *data)
{
    struct circuits *circuits = self->state;

    (void)data;
    resolve_all(self, 0);
    for (size_t i = 0; i < circuits->all.count; i++)
        review_circuit(self, circuits->all.items[i]);
    report_read_meters(self, READ_MS);
    pp_timer_start(self, circuits->tick, TICK_MS);
}

static void on_connected(struct pp_module *self, const struct pp_event *event)
{
    resolve_all(self, event->sw);
}

static void on_settings_changed(struct pp_module *self, const struct pp_event *event)
{
    const struct switch_state *state = state_of(self, event->sw);

    for (size_t i = 0; i < state->ends.count; i++)
        end_read_answer(self, state->ends.items[i]);
}

static void on_route_changed(struct pp_module *self, const struct pp_event *event)
{
    struct circuits *circuits = self->state;
    struct circuit *circuit = *pp_item(circuits->by_route, *(const pp_route_id *)event->data);

    if (circuit)
        mark_stale(self, circuit);
}

static bool avoid_the_same(const struct circuit *a, const struct circuit *b)
{
    for (size_t i = 0; a->avoided_tags.count == b->avoided_tags.count && i < a->avoided_tags.count;
         i++)
        if (strcmp(a->avoided_tags.items[i], b->avoided_tags.items[i]) != 0)
            return false;
    return a->avoided_tags.count == b->avoided_tags.count;
}

/* The running circuit takes over what may change without a break, and the place of the new one. */
static void carry_over(struct pp_module *self, struct circuit *running, struct circuit **read)
{
    __typeof__(running->avoided_tags) tags = running->avoided_tags;
    bool same_tags = avoid_the_same(running, *read);

    if (!same_tags || running->rate_kbit != (*read)->rate_kbit)
        mark_stale(self, running);
    for (size_t side = 0; side < 2 && !same_tags; side++)
        end_close_route(self, &running->ends[side]);
    running->rate_kbit = (*read)->rate_kbit;
    running->avoided_tags = (*read)->avoided_tags;
    (*read)->avoided_tags = tags;
    circuit_free(*read);
    *read = running;
}

/* A circuit is the same one if its labels are: they stand for its name and its ends. */
static void keep_or_end(struct pp_module *self, struct circuit *running, circuit_list *read)
{
    for (size_t i = 0; i < read->count; i++) {
        if (read->items[i]->ends[0].label == running->ends[0].label) {
            carry_over(self, running, &read->items[i]);
            return;
        }
    }
    end_detach(self, &running->ends[0]);
    end_detach(self, &running->ends[1]);
    circuit_free(running);
}

static bool configure(struct pp_module *self)
{
    struct circuits *circuits = self->state;
    circuit_list read;

    if (!config_read(self, &read))
        return false;
    for (size_t i = 0; i < circuits->all.count; i++)
        keep_or_end(self, circuits->all.items[i], &read);
    free(circuits->all.items);
    circuits->all = read;
    resolve_all(self, 0);
    pp_timer_start(self, circuits->tick, 0);
    return true;
}

static bool check_options(struct pp_module *self)
{
    circuit_list read;
    bool valid = config_read(self, &read);

    circuit_list_free(&read);
    return valid;
}

static bool start(struct pp_module *self)
{
    struct circuits *circuits = self->state;

    circuits->refresh = pp_timer_new(self, refresh, NULL);
    circuits->tick = pp_timer_new(self, tick, NULL);
    pp_settings_watch(self, PP_ACCESS_COLUMN);
    pp_settings_watch(self, "mtu");
    pp_settings_watch(self, "link_state");
    pp_subscribe(self, PP_EVENT_SWITCH_CONNECTED, on_connected);
    pp_subscribe(self, PP_EVENT_SETTINGS_CHANGED, on_settings_changed);
    pp_subscribe(self, PP_EVENT_ROUTE_CHANGED, on_route_changed);
    pp_subscribe(self, PP_EVENT_METER_READ, report_on_reading);
    pp_command(self, "circuits", report_circuits);
    return configure(self);
}

static void stop(struct pp_module *self)
{
    struct circuits *circuits = self->state;

    circuit_list_free(&circuits->all);
    for (size_t i = 0; i < circuits->switches.count; i++)
        free(circuits->switches.items[i].ends.items);
    free(circuits->switches.items);
    free(circuits->by_route.items);
    free(circuits->link_mtus.items);
}

static const struct pp_need needs[] = {
    {PP_SERVICE_ROUTING, PP_ROUTING_VERSION_USERS, "graph-routing"}, {0}};

PP_MODULE(.name = "circuits", .summary = "Carries users' Ethernet frames on protected circuits",
          .options = config_options, .needs = needs, .state_size = sizeof(struct circuits),
          .start = start, .stop = stop, .try_reconfigure = configure,
          .check_options = check_options);
