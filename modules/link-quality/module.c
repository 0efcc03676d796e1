/* link-quality: measures each link's delay and loss, and makes paths avoid bad links.
 *
 * Every few seconds a probe crosses each link in a real graph (probes.c), and more often while the
 * link is in doubt. The results become a delay, a loss and a cost, which changes only when they
 * have moved far (figures.c). A link that is up but returns no probe at all drops graphs, and is
 * taken out of use. So that no path moves onto such a link, a new one is avoided until its first
 * probe is back. This file decides when to probe, and what a run of losses means. */
#include "figures.h"
#include "history.h"
#include "probes.h"

#include <periplus/advert.h>
#include <periplus/detector.h>
#include <periplus/routing.h>

#define DROPS_GRAPHS "it passes other frames, but drops graphs (EtherType 0x894f)"

enum {
    TICK_MS = 100,
    HURRY = 3, /* times as many probes, while a link is new or has lost some */
    RECENT_PROBES = 4,
    /* After so many losses in a row the probes are short, which a merely lossy link passes. */
    LOSSES_TO_DOUBT = 2,
    DOUBTING_MS = 200,
    LOSSES_TO_CONDEMN = 14,
    /* A C-Adv that is reported this long after the losses began has crossed since. */
    ADVERT_LATER_MS = 1000,
    UNPROVEN_COST = 1000,
    LONGEST_UNPROVEN_MS = 15000,
    /* Round trips that differ by less are taken for equal. */
    NEARER_MS = 20,
};

static void apply_cost(struct pp_module *self, const struct pp_link *link)
{
    const struct watch *watch = watch_of(self, link->id);

    pp_link_cost(self, link->id, watch->cost + (watch->unproven_ms ? UNPROVEN_COST : 0));
}

static void set_unproven(struct pp_module *self, const struct pp_link *link, bool unproven)
{
    watch_of(self, link->id)->unproven_ms = unproven ? pp_now_ms(self) + LONGEST_UNPROVEN_MS : 0;
    apply_cost(self, link);
}

static bool has_lost_lately(struct watch *watch)
{
    const struct probe *probe;

    for (uint32_t age = 0; age < RECENT_PROBES + HURRY && (probe = probe_at(watch, age)); age++)
        if (probe->state == PROBE_LOST)
            return true;
    return false;
}

static uint64_t gap_ms(struct pp_module *self, struct watch *watch)
{
    uint64_t period_ms = (uint64_t)pp_option_int(self, "period-ms");

    if (watch->drops_graphs)
        return period_ms;
    if (watch->doubted_ms)
        return DOUBTING_MS;
    return watch->lossy || watch->delays_seen < RECENT_PROBES || has_lost_lately(watch)
               ? period_ms / HURRY
               : period_ms;
}

static bool probe_if_due(struct pp_module *self, const struct pp_link *link)
{
    struct watch *watch = watch_of(self, link->id);
    bool is_short = !watch->delays_seen || watch->doubted_ms || watch->drops_graphs;

    if (pp_now_ms(self) < watch->next_ms || !(link->up || watch->drops_graphs) ||
        !probes_send(self, link, is_short ? SHORT_CROSSINGS : LONG_CROSSINGS))
        return false;
    watch->next_ms = pp_now_ms(self) + gap_ms(self, watch);
    return true;
}

/* With no C-Advs, only a detector can show that the link is not simply dead. */
static bool passes_other_frames(struct pp_module *self, const struct pp_link *link)
{
    const struct watch *watch = watch_of(self, link->id);

    if (pp_has_adverts(self))
        return watch->advert_ms > watch->doubted_ms + ADVERT_LATER_MS;
    return pp_link_detection_ms(self, link) != 0;
}

static void on_loss(struct pp_module *self, const struct pp_link *link)
{
    struct watch *watch = watch_of(self, link->id);
    unsigned lost = probes_lost_in_a_row(watch);
    struct pp_module *provider;
    const struct pp_adverts *adverts = pp_service(self, PP_SERVICE_ADVERTS, &provider);

    if (watch->drops_graphs || !link->up)
        return;
    if (lost >= LOSSES_TO_DOUBT && !watch->doubted_ms)
        watch->doubted_ms = pp_now_ms(self);
    if (watch->next_ms > pp_now_ms(self) + gap_ms(self, watch))
        watch->next_ms = pp_now_ms(self);
    if (lost < LOSSES_TO_CONDEMN)
        return;
    if (!passes_other_frames(self, link)) {
        /* The far end's reports would come in graphs, so the C-Adv must be heard at the sender. */
        if (PP_HAS(adverts, greet))
            adverts->greet(provider, watch->from_b ? link->a : link->b);
        return;
    }
    watch->drops_graphs = true;
    pp_complain(self, "links-dropping-graphs",
                "link %s to %s is not used: " DROPS_GRAPHS
                "; allow that type in the equipment on it",
                pp_end_title(self, link->a), pp_end_title(self, link->b));
    pp_link_fault(self, link->id, DROPS_GRAPHS);
}

static void on_return(struct pp_module *self, const struct pp_link *link)
{
    struct watch *watch = watch_of(self, link->id);

    if (watch->drops_graphs)
        for (size_t i = 0; i < PROBES_KEPT; i++)
            watch->probes[i].state = PROBE_VOID;
    watch->drops_graphs = watch->suspect = false;
    watch->doubted_ms = 0;
    pp_link_fault(self, link->id, NULL);
    figures_review(self, link);
    set_unproven(self, link, false);
}

static void note_advert(struct pp_module *self, const struct pp_event *event,
                        const struct pp_advert *advert)
{
    struct pp_endpoint port = {event->sw, event->port};
    const struct pp_neighbour *neighbour;

    for (size_t i = 0; port.port && (neighbour = pp_neighbour_at(self, port, i)); i++)
        if (neighbour->address == advert->sender)
            watch_of(self, neighbour->link)->advert_ms = pp_now_ms(self);
}

static void on_packet_in(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_link *link = probes_receive(self, event);
    struct pp_advert advert;

    if (link)
        on_return(self, link);
    else if (pp_advert_read(event->data, event->length, &advert))
        note_advert(self, event, &advert);
}

/* All reports cross the root's links, so the probes of the whole network are limited together. */
static void on_tick(struct pp_module *self, void *data)
{
    struct link_quality *module = self->state;
    uint64_t per_s = (uint64_t)pp_option_int(self, "probes-per-s");
    const struct pp_link *link;
    size_t count = 0;

    (void)data;
    for (; (link = pp_link_at(self, 0, count)); count++) {
        struct watch *watch = watch_of(self, link->id);
        if (probes_expire(self, link))
            on_loss(self, link);
        if (watch->unproven_ms && pp_now_ms(self) >= watch->unproven_ms && !watch->doubted_ms)
            set_unproven(self, link, false);
    }
    module->allowance += module->allowance < 1000 * per_s ? per_s * TICK_MS : 0;
    for (size_t i = 0; i < count && module->allowance >= 1000; i++)
        module->allowance -=
            probe_if_due(self, pp_link_at(self, 0, module->turn++ % count)) ? 1000 : 0;
    history_review(self);
    pp_timer_start(self, module->tick, TICK_MS);
}

/* The nearer end sends, since its reports are the steadier. Of two that are as near, the one that
 * connected first is usually fewer hops away. */
static void choose_sender(struct pp_module *self, const struct pp_link *link)
{
    int64_t lead_ms = (int64_t)pp_switch_get(self, link->a.sw)->round_trip_ms -
                      pp_switch_get(self, link->b.sw)->round_trip_ms;

    watch_of(self, link->id)->from_b =
        llabs(lead_ms) >= NEARER_MS ? lead_ms > 0 : link->b.sw < link->a.sw;
}

static bool is_managed(struct pp_module *self, struct pp_endpoint end)
{
    return pp_switch_get(self, end.sw)->state == PP_SWITCH_MANAGED;
}

/* A switch's first link has carried its join, which is proof enough. */
static bool needs_proof(struct pp_module *self, const struct pp_link *link)
{
    return (is_managed(self, link->a) || pp_link_at(self, link->a.sw, 1)) &&
           (is_managed(self, link->b) || pp_link_at(self, link->b.sw, 1));
}

static void on_link_added(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_link *link = pp_link_get(self, event->link);

    if (link && link->id > ((struct link_quality *)self->state)->last_inherited &&
        needs_proof(self, link))
        set_unproven(self, link, true);
}

static void on_link_up(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_link *link = pp_link_get(self, event->link);

    if (!link)
        return;
    struct watch *watch = watch_of(self, link->id);
    choose_sender(self, link);
    watch->next_ms = 0;
    if (watch->unproven_ms || watch->suspect) {
        set_unproven(self, link, true);
        probe_if_due(self, link);
    }
}

/* A link that drops graphs takes its switches' sessions down before it can be condemned. */
static void on_link_down(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_link *link = pp_link_get(self, event->link);

    if (!link)
        return;
    struct watch *watch = watch_of(self, link->id);
    watch->suspect = watch->doubted_ms && watch->advert_ms > watch->doubted_ms;
    watch->doubted_ms = 0;
    probes_void_latest(watch);
}

static void on_link_removed(struct pp_module *self, const struct pp_event *event)
{
    struct link_quality *module = self->state;

    free(*pp_item(module->by_link, event->link));
    module->by_link.items[event->link] = NULL;
}

static void on_connected(struct pp_module *self, const struct pp_event *event)
{
    probes_declare(self, event->sw);
}

static bool start(struct pp_module *self)
{
    struct link_quality *module = self->state;
    const struct pp_link *link;

    for (size_t i = 0; (link = pp_link_at(self, 0, i)); i++)
        module->last_inherited =
            link->id > module->last_inherited ? link->id : module->last_inherited;
    module->sampled_ms = pp_now_ms(self);
    module->tick = pp_timer_new(self, on_tick, NULL);
    pp_timer_start(self, module->tick, TICK_MS);
    pp_subscribe(self, PP_EVENT_SWITCH_CONNECTED, on_connected);
    pp_subscribe(self, PP_EVENT_PACKET_IN, on_packet_in);
    pp_subscribe(self, PP_EVENT_LINK_ADDED, on_link_added);
    pp_subscribe(self, PP_EVENT_LINK_UP, on_link_up);
    pp_subscribe(self, PP_EVENT_LINK_DOWN, on_link_down);
    pp_subscribe(self, PP_EVENT_LINK_REMOVED, on_link_removed);
    pp_command(self, "history", command_history);
    return true;
}

/* The options are read as they are needed. */
static void reconfigure(struct pp_module *self)
{
    (void)self;
}

static void stop(struct pp_module *self)
{
    struct link_quality *module = self->state;

    for (size_t i = 0; i < module->by_link.count; i++)
        free(module->by_link.items[i]);
    free(module->by_link.items);
}

static const struct pp_option options[] = {
    {"period-ms", PP_OPTION_INT, .min = 100, .max = 3600000, .default_int = 2000},
    {"probes-per-s", PP_OPTION_INT, .min = 1, .max = 100000, .default_int = 50},
    {0},
};
static const struct pp_need needs[] = {
    {PP_SERVICE_ROUTING, PP_ROUTING_VERSION_SEND, "graph-routing"}, {0}};

PP_MODULE(.name = "link-quality", .summary = "Measures delay and loss, and turns them into costs",
          .options = options, .needs = needs, .state_size = sizeof(struct link_quality),
          .start = start, .reconfigure = reconfigure, .stop = stop);
