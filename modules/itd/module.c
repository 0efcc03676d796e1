/* itd: Input Traffic Detection. A port is dead when no control traffic has come in by it for a
 * while.
 *
 * The switch keeps that account itself. Each frame of ours renews a learned flow for its port of
 * arrival, and the flow expires after the timeout. When a graph asks about a port that has no such
 * flow, the port is marked dead. C-Advs supply traffic where there is no other, and each is
 * answered, so that both ends of a link hear something. A switch that hears no C-Adv at all passes
 * no verdict, since then it is the controller that has gone. The module only declares these flows.
 */
#include <periplus/detector.h>
#include <periplus/module.h>
#include <periplus/pipeline.h>

enum {
    LOW = PPI_PRIORITY_DETECTORS,
    HIGH,
};

static uint16_t timeout_s(struct pp_module *self)
{
    return (uint16_t)pp_option_int(self, "timeout-s");
}

static void declare(struct pp_module *self, const struct pp_switch *sw)
{
    /* This flow does nothing, and so shields its port from the question below. */
    const struct pp_action *note_port =
        PP_DO(pp_learn(.stage = PP_STAGE_MARK_DEAD, .priority = HIGH, .timeout_s = timeout_s(self),
                       .match = PP_LEARN_MATCH({PP_REG_PORT, PP_IN_PORT})));
    /* When the controller falls silent so do all ports. The verdict expires with them. */
    const struct pp_action *note_advert =
        PP_DO(pp_learn(.stage = PP_STAGE_OVERDUE, .priority = LOW, .timeout_s = timeout_s(self),
                       .actions = PP_DO(pp_set(PP_REG_VERDICT, PP_PORT_NONE))));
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
    /* Graphs to the port's own address. A user's NSH has a service path. */
    pp_flow(flows, PP_STAGE_OBSERVE, HIGH,
            PP_MATCH(pp_is(PP_ETH_TYPE, PP_ETH_NSH), pp_is(PP_NSH_SPI, 0)), note_port);
    pp_flow(flows, PP_STAGE_OBSERVE, HIGH, PP_MATCH(PP_IS_ADVERT),
            PP_DO(pp_each(note_port), pp_each(note_advert), pp_each(answer)));
    /* A cached packet renews a learned flow up to half a second late. The root hears only these. */
    pp_flow(flows, PP_STAGE_OBSERVE, HIGH,
            PP_MATCH(pp_is(PP_ADVERT_PREFIX_FIELD, PP_MAC_HEARTBEAT_PREFIX)),
            PP_DO(pp_uncached(PP_ETH_DST, 0), pp_each(note_port), pp_each(note_advert)));
    pp_flow(flows, PP_STAGE_MARK_DEAD, LOW, PP_ANY, PP_DO(pp_run(PP_STAGE_OVERDUE)));
    pp_flows_end(flows);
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
    return true;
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
          .options = options, .provides = provides, .start = start,
          .reconfigure = declare_everywhere);
