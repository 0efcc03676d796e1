/* Three things stand between a C-Adv and a storm. A switch remembers each number that it has
 * flooded; it floods only if it could remember; and every copy has a hop limit. */
#include "flood.h"

#include "advert.h"
#include "state.h"

#include <periplus/memory.h>

enum {
    LOWEST = PPI_PRIORITY_ADVERTS,
    LOW,
    HIGH,
    SEEN_TIMEOUT_S = 5,
    SPARE_SEEN_FLOWS = 16,
    HEARD_PERIODS = 3,
    /* Where there is another controller to go to, a switch gives up on its own sooner. */
    HEARD_PERIODS_IN_DOMAIN = 2,
};

static int64_t period_ms(struct pp_module *self)
{
    return ((const struct cadv *)self->state)->period_ms;
}

uint16_t flood_heard_timeout_s(struct pp_module *self)
{
    const struct cadv *cadv = self->state;
    int64_t periods = cadv->domain ? HEARD_PERIODS_IN_DOMAIN : HEARD_PERIODS;

    return (uint16_t)((periods * period_ms(self) + 999) / 1000);
}

/* Room for a shared segment's floods, and for local adverts. */
static uint64_t adverts_per_second(struct pp_module *self)
{
    return 200 + UINT64_C(10) * 1000 / (uint64_t)period_ms(self);
}

static void add_reports(struct pp_module *self, struct pp_flows flows, const struct pp_switch *sw)
{
    const struct pp_port *port;

    for (uint32_t i = 0; (port = pp_port_at(self, sw->id, i)); i++)
        pp_flow(
            flows, PP_STAGE_CLASSIFY, LOW, PP_MATCH(pp_is(PP_IN_PORT, port->number), PP_IS_ADVERT),
            PP_DO(pp_meter(PP_METER_ADVERTS + i, adverts_per_second(self)),
                  pp_uncached(PP_ETH_DST, 0), pp_notify(0), pp_notify(PP_AGENT_ID),
                  pp_run(PP_STAGE_HEARD), pp_run(PP_STAGE_ADVERT_SEEN), pp_run(PP_STAGE_ADVERT)));
    /* Its own advert has come round a looped cable, which is no way to the controller. */
    pp_flow(flows, PP_STAGE_ADVERT, HIGH + 1,
            PP_MATCH(pp_is(PP_ETH_TYPE, PP_ETH_IPV4), pp_is(PP_IP_SRC, sw->address)), PP_DROP);
    /* Another network's advert goes no further. But with its own silent, the switch will try that
     * way: it may lead to another domain, or the controller may have a new root, and so a new mark.
     */
    pp_flow(flows, PP_STAGE_ADVERT, LOWEST,
            PP_MATCH(pp_is(PP_ETH_TYPE, PP_ETH_IPV4), pp_is(PP_REG_SILENT, 1)),
            PP_DO(pp_run(PP_STAGE_LEARN_UPSTREAM), pp_prefer_upstream(),
                  pp_set(PP_IP_TTL, PP_ADVERT_STRANDED_HOPS), pp_notify(PP_AGENT_ID)));
}

#define IS_OURS(self)                \
    pp_is(PP_ETH_TYPE, PP_ETH_IPV4), \
        pp_is(PP_ADVERT_NETWORK_FIELD, ((const struct cadv *)(self)->state)->network)

static void add_memory(struct pp_module *self, struct pp_flows flows)
{
    /* Learned flows expire up to a second late. */
    uint32_t limit =
        (uint32_t)((SEEN_TIMEOUT_S + 2) * INT64_C(1000) / period_ms(self)) + SPARE_SEEN_FLOWS;
    const struct pp_action *heard = PP_DO(LEARN_HEARD(self), pp_run(PP_STAGE_LEARN_UPSTREAM));
    pp_flow(flows, PP_STAGE_HEARD, PP_PRIORITY_MODULE, PP_ANY, PP_DO(pp_set(PP_REG_SILENT, 1)));
    pp_flow(flows, PP_STAGE_ADVERT, HIGH,
            PP_MATCH(IS_OURS(self), pp_is(PP_IP_TTL, PP_ADVERT_LOCAL_HOPS)),
            PP_DO(pp_each(heard), pp_prefer_upstream()));
    pp_flow(
        flows, PP_STAGE_ADVERT, LOW, PP_MATCH(IS_OURS(self), pp_is(PP_REG_ROUND_SEEN, 0)),
        PP_DO(pp_each(heard),
              pp_learn(.stage = PP_STAGE_ADVERT_SEEN, .priority = PP_PRIORITY_MODULE,
                       .timeout_s = SEEN_TIMEOUT_S, .limit = limit, .result = PP_REG_MAY_FLOOD,
                       .match = PP_LEARN_MATCH({PP_ADVERT_NUMBER_FIELD, PP_ADVERT_NUMBER_FIELD}),
                       .actions = PP_DO(pp_set(PP_REG_ROUND_SEEN, 1))),
              pp_run(PP_STAGE_ADVERT_FLOOD)));
}

struct pp_action *flood_copies(struct pp_module *self, pp_switch_id sw)
{
    PP_ARRAY(struct pp_action) copies = {0};
    const struct pp_port *port;

    for (size_t i = 0; (port = pp_port_at(self, sw, i)); i++)
        for (const struct pp_action *action = PP_DO(ADVERT_OUT(port)); action->type; action++)
            pp_append(copies, *action);
    pp_append(copies, (struct pp_action){0});
    return copies.items;
}

/* The switch itself skips the port of arrival. */
static void add_flood(struct pp_module *self, struct pp_flows flows, const struct pp_switch *sw)
{
    struct pp_action *copies = flood_copies(self, sw->id);

    pp_flow(flows, PP_STAGE_ADVERT_FLOOD, LOW,
            PP_MATCH(pp_is(PP_ETH_TYPE, PP_ETH_IPV4), pp_is(PP_REG_MAY_FLOOD, 1)),
            PP_DO(pp_dec_ttl(), pp_set(PP_IP_SRC, sw->address), pp_each(copies)));
    free(copies);
}

void flood_declare(struct pp_module *self, const struct pp_switch *sw)
{
    struct cadv *cadv = self->state;

    if (!cadv->network)
        return;
    struct pp_flows flows = pp_flows_begin(self, sw->id, "flood");
    add_reports(self, flows, sw);
    add_memory(self, flows);
    add_flood(self, flows, sw);
    pp_ticket ticket = pp_flows_end(flows);
    cadv->root_ticket = sw->root ? ticket : cadv->root_ticket;
}

bool flood_root_is_ready(struct pp_module *self)
{
    const struct cadv *cadv = self->state;

    return pp_flows_confirmed(self, cadv->root, cadv->root_ticket);
}
