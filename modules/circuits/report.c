#include "report.h"

#include "condition.h"
#include "mtu.h"

enum {
    /* Someone who is watching gets fresher counts. */
    WATCHED_READ_MS = 1000
};

void report_read_meters(struct pp_module *self, uint64_t within_ms)
{
    struct circuits *circuits = self->state;

    for (pp_switch_id sw = 1; sw < circuits->switches.count; sw++) {
        struct switch_state *state = state_of(self, sw);
        if (!state->ends.count || pp_now_ms(self) - state->read_ms < within_ms)
            continue;
        state->read_ms = pp_now_ms(self);
        pp_meters_read(self, sw);
    }
}

void report_on_reading(struct pp_module *self, const struct pp_event *event)
{
    const struct switch_state *state = state_of(self, event->sw);
    const struct pp_meter_reading *reading = event->data;

    for (size_t i = 0; event->length >= sizeof *reading && i < state->ends.count; i++) {
        struct end *end = state->ends.items[i];
        if (end->port && reading->number - end->first_meter < COUNTS)
            end->readings[reading->number - end->first_meter] = *reading;
    }
}

/* Within one switch, no meter stands between one end and the other. */
static uint64_t frames_sent(const struct end *end)
{
    const struct pp_meter_reading *far = other_end(end)->readings;
    uint64_t dropped = far[RECEIVED].dropped + far[TOO_LARGE].packets;

    if (!is_local(end->circuit))
        return end->readings[SENT].packets;
    return far[RECEIVED].packets > dropped ? far[RECEIVED].packets - dropped : 0;
}

static void put_end(struct pp_module *self, struct pp_reply *reply, const char *key,
                    const struct end *end)
{
    pp_reply_object(self, reply, key);
    pp_reply_text(self, reply, "end", end->text);
    if (end->sw)
        pp_reply_text(self, reply, "address", pp_switch_get(self, end->sw)->dotted);
    pp_reply_text(self, reply, "interface", end->interface);
    if (end->vlan)
        pp_reply_int(self, reply, "vlan", end->vlan);
    pp_reply_int(self, reply, "received", (int64_t)end->readings[RECEIVED].packets);
    pp_reply_int(self, reply, "received_bytes", (int64_t)end->readings[RECEIVED].bytes);
    pp_reply_int(self, reply, "sent", (int64_t)frames_sent(end));
    pp_reply_int(self, reply, "too_large", (int64_t)end->readings[TOO_LARGE].packets);
    pp_reply_int(self, reply, "over_rate", (int64_t)end->readings[RECEIVED].dropped);
    pp_reply_close(self, reply);
}

/* From the first end. It stops at a link that has gone since the graph was made. */
static void put_path(struct pp_module *self, struct pp_reply *reply, const struct end *end)
{
    const struct pp_route *route = pp_route_get(self, end->route);
    pp_switch_id at = is_local(end->circuit) || (route && !route->why_not) ? end->sw : 0;

    pp_reply_array(self, reply, "path");
    for (uint32_t hop = 0; at; hop++) {
        const struct pp_link *link =
            route && hop < route->hops ? pp_link_get(self, route->path[hop]) : NULL;
        pp_reply_text(self, reply, NULL, pp_switch_get(self, at)->dotted);
        at = link ? pp_far_end(link, at).sw : 0;
    }
    pp_reply_close(self, reply);
}

static void put_protection(struct pp_module *self, struct pp_reply *reply,
                           const struct circuit *circuit)
{
    uint32_t hops = 0;
    uint32_t protected = 0;

    for (size_t side = 0; side < 2; side++) {
        const struct pp_route *route = pp_route_get(self, circuit->ends[side].route);
        hops += route ? route->hops : 0;
        protected += route ? route->protected_hops : 0;
    }
    if (hops || is_local(circuit))
        pp_reply_text(self, reply, "protection",
                      protected == hops ? "full"
                      : protected       ? "partial"
                                        : "none");
}

static void put_totals(struct pp_module *self, struct pp_reply *reply, const struct end *ends)
{
    pp_reply_int(self, reply, "frames", (int64_t)(frames_sent(&ends[0]) + frames_sent(&ends[1])));
    pp_reply_int(
        self, reply, "too_large",
        (int64_t)(ends[0].readings[TOO_LARGE].packets + ends[1].readings[TOO_LARGE].packets));
    pp_reply_int(
        self, reply, "over_rate",
        (int64_t)(ends[0].readings[RECEIVED].dropped + ends[1].readings[RECEIVED].dropped));
}

static void put_circuit(struct pp_module *self, struct pp_reply *reply,
                        const struct circuit *circuit)
{
    char text[WHY_SIZE];
    bool down = condition_is_down(self, circuit, text);

    pp_reply_object(self, reply, NULL);
    pp_reply_text(self, reply, "name", circuit->name);
    pp_reply_text(self, reply, "state", down ? "down" : "up");
    if (down)
        pp_reply_text(self, reply, "why", text);
    put_end(self, reply, "a", &circuit->ends[0]);
    put_end(self, reply, "b", &circuit->ends[1]);
    put_path(self, reply, &circuit->ends[0]);
    put_protection(self, reply, circuit);
    if (circuit->mtu)
        pp_reply_int(self, reply, "mtu", circuit->mtu);
    if (circuit->rate_kbit)
        pp_reply_int(self, reply, "rate_kbit", circuit->rate_kbit);
    put_totals(self, reply, circuit->ends);
    if (mtu_advise(self, circuit, text))
        pp_reply_text(self, reply, "advice", text);
    if (condition_is_risky(self, circuit, text))
        pp_reply_text(self, reply, "warning", text);
    pp_reply_close(self, reply);
}

void report_circuits(struct pp_module *self, const char *const *arguments, size_t count,
                     struct pp_reply *reply)
{
    const struct circuits *circuits = self->state;

    (void)arguments;
    if (count) {
        pp_reply_error(self, reply, "circuits takes no arguments");
        return;
    }
    report_read_meters(self, WATCHED_READ_MS);
    pp_reply_array(self, reply, NULL);
    for (size_t i = 0; i < circuits->all.count; i++)
        put_circuit(self, reply, circuits->all.items[i]);
    pp_reply_close(self, reply);
}
