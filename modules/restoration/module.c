/* restoration: after a failure or a repair, asks for fresh graphs.
 *
 * By the time that the controller hears of a failure, packets are on their alternatives. But those
 * paths are longer, and have less protection of their own, so this module gathers the reports of a
 * moment and asks the routing module to compute again. It also keeps each link's history. A link
 * that keeps failing is held, which means used only where there is no other way. Each hold is twice
 * as long as the last, and while a link is held its changes move nothing. */
#include <periplus/memory.h>
#include <periplus/module.h>
#include <periplus/routing.h>

enum {
    /* A failure this soon after a repair is a flap. The second in a row holds the link. */
    FLAP_MS = 3000,
    FLAPS_TO_HOLD = 2,
    /* A dead switch is reported by each neighbour in turn. Graphs made on the first report alone
     * would lead into it, and be replaced at once. */
    GATHER_MS = 25,
};

struct history {
    pp_link_id link;
    bool has_failed;
    uint64_t repaired_ms, released_ms;
    unsigned flaps;
    uint64_t hold_ms; /* the last hold, until it is forgiven */
    struct pp_timer *release;
};

struct restoration {
    PP_ARRAY(struct history *) by_link;
    struct pp_timer *gather;
    pp_link_id gathering; /* the first link of those; or 0 */
    bool gathering_more;
};

/* Packets are already on their alternatives; this shortens paths and renews the protection. */
static void renew(struct pp_module *self, void *data)
{
    struct restoration *restoration = self->state;
    (void)data;
    pp_publish(self, .topic = PP_EVENT_ROUTES_STALE, .link = restoration->gathering);
    restoration->gathering = 0;
    restoration->gathering_more = false;
}

static void release(struct pp_module *self, void *data)
{
    struct history *history = data;
    history->released_ms = pp_now_ms(self);
    history->flaps = 0;
    pp_link_hold(self, history->link, NULL);
}

static struct history *history_of(struct pp_module *self, pp_link_id link)
{
    struct restoration *restoration = self->state;
    struct history **history = pp_item(restoration->by_link, link);
    if (!*history) {
        *history = pp_duplicate(&(struct history){link}, sizeof **history);
        (*history)->release = pp_timer_new(self, release, *history);
    }
    return *history;
}

static void hold(struct pp_module *self, struct history *history)
{
    uint64_t first_ms = (uint64_t)pp_option_int(self, "hold-s") * 1000;
    uint64_t longest_ms = (uint64_t)pp_option_int(self, "max-hold-s") * 1000;
    bool forgiven = !history->hold_ms || pp_now_ms(self) - history->released_ms > 2 * longest_ms;
    char reason[64];
    history->hold_ms = forgiven ? first_ms : 2 * history->hold_ms;
    history->hold_ms = history->hold_ms < longest_ms ? history->hold_ms : longest_ms;
    snprintf(reason, sizeof reason, "it flaps, and must be steady for %u s",
             (unsigned)(history->hold_ms / 1000));
    pp_link_hold(self, history->link, reason);
    pp_count(self, "holds");
}

/* A link that is held for another reason, such as a drain, may still be the only way somewhere. */
static void on_change(struct pp_module *self, struct history *history)
{
    struct restoration *restoration = self->state;

    if (history->flaps >= FLAPS_TO_HOLD) {
        pp_timer_start(self, history->release, history->hold_ms);
    } else if (!restoration->gathering) {
        restoration->gathering = history->link;
        pp_timer_start(self, restoration->gather, GATHER_MS);
    } else {
        restoration->gathering_more = true;
    }
}

static bool has_reported_failure(struct pp_module *self, struct pp_endpoint end)
{
    const struct pp_port *port = pp_port_get(self, end.sw, end.port);

    return port && !port->live;
}

/* If both ends report one link, neither switch is dead, and there is nothing more to wait for. */
static void hurry_if_complete(struct pp_module *self, const struct pp_event *event)
{
    struct restoration *restoration = self->state;
    const struct pp_link *link = pp_link_get(self, restoration->gathering);

    (void)event;
    if (link && !restoration->gathering_more && has_reported_failure(self, link->a) &&
        has_reported_failure(self, link->b))
        pp_timer_start(self, restoration->gather, 0);
}

static void on_link_down(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_link *link = pp_link_get(self, event->link);
    if (!link)
        return;
    struct history *history = history_of(self, link->id);
    bool flapped = history->repaired_ms && pp_now_ms(self) - history->repaired_ms < FLAP_MS;
    history->has_failed = true;
    pp_count(self, flapped ? "flaps" : "failures");
    if (history->flaps < FLAPS_TO_HOLD) {
        history->flaps = flapped && pp_option_int(self, "hold-s") ? history->flaps + 1 : 0;
        if (history->flaps == FLAPS_TO_HOLD)
            hold(self, history);
    }
    on_change(self, history);
    hurry_if_complete(self, event);
}

static void on_link_up(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_link *link = pp_link_get(self, event->link);
    struct history *history = link ? history_of(self, link->id) : NULL;
    if (!history || !history->has_failed)
        return;
    history->repaired_ms = pp_now_ms(self);
    on_change(self, history);
}

static void on_link_removed(struct pp_module *self, const struct pp_event *event)
{
    struct restoration *restoration = self->state;
    struct history **history = pp_item(restoration->by_link, event->link);
    if (*history)
        pp_timer_free(self, (*history)->release);
    free(*history);
    *history = NULL;
}

static bool start(struct pp_module *self)
{
    struct restoration *restoration = self->state;
    restoration->gather = pp_timer_new(self, renew, NULL);
    pp_subscribe(self, PP_EVENT_LINK_DOWN, on_link_down);
    pp_subscribe(self, PP_EVENT_PORT_CHANGED, hurry_if_complete);
    pp_subscribe(self, PP_EVENT_LINK_UP, on_link_up);
    pp_subscribe(self, PP_EVENT_LINK_REMOVED, on_link_removed);
    return true;
}

/* The options are read when a link is next held. */
static void reconfigure(struct pp_module *self)
{
    (void)self;
}

static void stop(struct pp_module *self)
{
    struct restoration *restoration = self->state;
    for (size_t i = 0; i < restoration->by_link.count; i++)
        free(restoration->by_link.items[i]);
    free(restoration->by_link.items);
}

static const struct pp_option options[] = {
    {"hold-s", PP_OPTION_INT, .max = 86400, .default_int = 5},
    {"max-hold-s", PP_OPTION_INT, .min = 1, .max = 86400, .default_int = 300},
    {0},
};
static const struct pp_need needs[] = {{PP_SERVICE_ROUTING, PP_ROUTING_VERSION, "graph-routing"},
                                       {0}};

PP_MODULE(.name = "restoration", .summary = "Renews graphs after failures and repairs",
          .options = options, .needs = needs, .state_size = sizeof(struct restoration),
          .start = start, .reconfigure = reconfigure, .stop = stop);
