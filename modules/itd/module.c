/* itd: Input Traffic Detection. A port is dead when no control traffic has come in by it for a
 * while.
 *
 * The switch keeps that account itself. Each frame of ours renews a learned flow for its port of
 * arrival, and the flow expires after the timeout. When a graph asks about a port that has no such
 * flow, the port is marked dead. C-Advs supply traffic where there is no other, and each is
 * answered, so that both ends of a link hear something. A switch that hears no C-Adv at all passes
 * no verdict, since then it is the controller that has gone. Where a port has several
 * neighbours, the switch keeps an account for each (stations.c). The module only declares these
 * flows. */
#include "learning.h"
#include "stations.h"

#include <periplus/memory.h>

enum {
    LOW = PPI_PRIORITY_DETECTORS,
    HIGH,
};

struct itd {
    PP_ARRAY(bool) shared; /* by link id, as last declared */
};

static void declare(struct pp_module *self, const struct pp_switch *sw)
{
    const struct pp_action *note_port = PP_DO(NOTE_PORT(self));
    const struct pp_action *note_advert = PP_DO(NOTE_ADVERT(self));
    /* A flood crosses many links one way only, so each C-Adv is answered. It goes on as it came. */
    const struct pp_action *answer =
        PP_DO(pp_copy(PP_REG_TEMPORARY_MAC, PP_ETH_SRC),
              pp_set(PP_ADVERT_PREFIX_FIELD, PP_MAC_HEARTBEAT_PREFIX), pp_set(PP_ETH_SRC, sw->mac),
              pp_output(PP_PORT_ARRIVAL), pp_copy(PP_ETH_SRC, PP_REG_TEMPORARY_MAC),
              pp_set(PP_ADVERT_PREFIX_FIELD, PP_MAC_ADVERT_PREFIX));
    struct pp_flows flows = pp_flows_begin(self, sw->id, "traffic");
    /* Only our own frames count. A radio in between, or the host of a switch that has hung, goes on
     * sending chatter of its own. */
    pp_flow(flows, PP_STAGE_OBSERVE, LOW, PP_MATCH(pp_is(PP_MAC_PREFIX_FIELD, PP_MAC_PREFIX)),
            note_port);
    pp_flow(flows, PP_STAGE_OBSERVE, HIGH, PP_MATCH(IS_GRAPH), note_port);
    pp_flow(flows, PP_STAGE_OBSERVE, HIGH, PP_MATCH(PP_IS_ADVERT),
            PP_DO(pp_each(note_port), pp_each(note_advert), pp_each(answer)));
    /* A cached packet renews a learned flow up to half a second late. The root hears only these. */
    pp_flow(flows, PP_STAGE_OBSERVE, HIGH,
            PP_MATCH(pp_is(PP_ADVERT_PREFIX_FIELD, PP_MAC_HEARTBEAT_PREFIX)),
            PP_DO(pp_uncached(PP_ETH_DST, 0), pp_each(note_port), pp_each(note_advert)));
    pp_flow(flows, PP_STAGE_MARK_DEAD, ASK_PORT, PP_ANY, PP_DO(pp_run(PP_STAGE_OVERDUE)));
    pp_flows_end(flows);
    stations_declare(self, sw->id);
}

static void on_link_changed(struct pp_module *self, const struct pp_event *event)
{
    struct itd *itd = self->state;
    const struct pp_link *link = pp_link_get(self, event->link);

    if (!link || *pp_item(itd->shared, link->id) == link->shared)
        return;
    itd->shared.items[link->id] = link->shared;
    if (link->shared && link->up)
        stations_presume_heard(self, link);
    stations_declare(self, link->a.sw);
    stations_declare(self, link->b.sw);
}

static void on_neighbour_removed(struct pp_module *self, const struct pp_event *event)
{
    stations_declare(self, event->sw);
}

static void on_connected(struct pp_module *self, const struct pp_event *event)
{
    declare(self, pp_switch_get(self, event->sw));
}

static void declare_everywhere(struct pp_module *self)
{
    for (pp_switch_id sw = 1; sw <= pp_switch_count(self); sw++)
        declare(self, pp_switch_get(self, sw));
}

static bool start(struct pp_module *self)
{
    if (!pp_has_adverts(self))
        pp_log(self, PP_LOG_WARNING, "with no C-Advs it finds no failure; add module cadv {}");
    pp_subscribe(self, PP_EVENT_SWITCH_CONNECTED, on_connected);
    pp_subscribe(self, PP_EVENT_LINK_ADDED, on_link_changed);
    pp_subscribe(self, PP_EVENT_LINK_CHANGED, on_link_changed);
    pp_subscribe(self, PP_EVENT_NEIGHBOUR_REMOVED, on_neighbour_removed);
    return true;
}

static void stop(struct pp_module *self)
{
    free(((struct itd *)self->state)->shared.items);
}

/* Learned flows expire up to a second late. */
static uint32_t detection_ms(struct pp_module *self)
{
    return (timeout_s(self) + 1U) * 1000;
}

static uint32_t longest_period_ms(struct pp_module *self)
{
    return timeout_s(self) * 1000U / 2;
}

static const struct pp_option options[] = {
    {"timeout-s", PP_OPTION_INT, .min = 1, .max = 3600, .default_int = 2},
    {0},
};
static const struct pp_detector detector = {sizeof detector, detection_ms, longest_period_ms};
static const struct pp_service provides[] = {{PP_SERVICE_DETECTOR, PP_DETECTOR_VERSION, &detector},
                                             {0}};

PP_MODULE(.name = "itd", .summary = "Finds dead ports by the lack of incoming traffic",
          .options = options, .provides = provides, .state_size = sizeof(struct itd),
          .start = start, .stop = stop, .reconfigure = declare_everywhere);
