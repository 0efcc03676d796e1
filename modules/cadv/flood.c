/* Three things stand between a C-Adv and a storm. A switch remembers each number that it has
 * flooded; it floods only if it could remember; and every copy has a hop limit.
 *
 * A shared segment carries one broadcast in a round: its hub's. The other switches on it send their
 * copies to the hub alone. */
#include "flood.h"

#include "advert.h"
#include "state.h"

#include <periplus/domains.h>
#include <periplus/memory.h>

enum {
    LOWEST = PPI_PRIORITY_ADVERTS,
    LOW,
    HIGH,
    SEEN_TIMEOUT_S = 5,
    SPARE_SEEN_FLOWS = 16,
    HEARD_PERIODS = 3,
    /* A flood, a probe and the two adverts of an audit, for each neighbour in a round. */
    ADVERTS_PER_NEIGHBOUR = 4,
    /* So that not every new station changes the meter. */
    NEIGHBOURS_IN_A_STEP = 32,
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

typedef PP_ARRAY(struct pp_action) action_list;

/* A port's part in its segment. */
struct sharing {
    uint32_t neighbours; /* 0 unless it is shared */
    bool is_hub;
    struct pp_endpoint hub; /* if copies go to the hub alone; otherwise its `sw` is 0 */
};

/* Another domain's switch must hear this one's floods, to know that the border works. */
static bool has_border(struct pp_module *self, struct pp_endpoint end)
{
    const struct pp_border *border;

    for (size_t i = 0; (border = pp_border_at(self, i)); i++)
        if (pp_same_endpoint(border->near, end))
            return true;
    return false;
}

static struct sharing sharing_at(struct pp_module *self, pp_switch_id sw, uint16_t port)
{
    struct pp_endpoint end = {sw, port};
    struct sharing sharing = {0};
    const struct pp_link *link;

    for (size_t i = 0; (link = pp_link_at(self, sw, i)); i++) {
        if (!link->shared || pp_near_end(link, sw).port != port)
            continue;
        sharing.neighbours++;
        sharing.is_hub = link->stations > 1 && pp_same_endpoint(link->hub, end);
        if (link->up && pp_same_endpoint(link->hub, pp_far_end(link, sw)) && !has_border(self, end))
            sharing.hub = link->hub;
    }
    return sharing;
}

/* Room for floods and local adverts, from as many neighbours as the port has. */
static uint64_t adverts_per_second(struct pp_module *self, pp_switch_id sw, uint16_t port)
{
    uint64_t neighbours = sharing_at(self, sw, port).neighbours;
    uint64_t per_round =
        10 + ADVERTS_PER_NEIGHBOUR * (neighbours - neighbours % NEIGHBOURS_IN_A_STEP);

    return 200 + per_round * 1000 / (uint64_t)period_ms(self);
}

static void add_reports(struct pp_module *self, struct pp_flows flows, const struct pp_switch *sw)
{
    const struct pp_port *port;

    for (uint32_t i = 0; (port = pp_port_at(self, sw->id, i)); i++)
        pp_flow(
            flows, PP_STAGE_CLASSIFY, LOW, PP_MATCH(pp_is(PP_IN_PORT, port->number), PP_IS_ADVERT),
            PP_DO(pp_meter(PP_METER_ADVERTS + i, adverts_per_second(self, sw->id, port->number)),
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

static void append_actions(action_list *list, const struct pp_action *actions)
{
    for (; actions->type; actions++)
        pp_append(*list, *actions);
}

/* The switch itself skips the port of arrival, unless that is named here. Copies for hubs come
 * last, since they change the advert. */
static struct pp_action *copies_from(struct pp_module *self, pp_switch_id sw, uint16_t arrival)
{
    action_list copies = {0};
    action_list to_hubs = {0};
    const struct pp_port *port;

    for (size_t i = 0; (port = pp_port_at(self, sw, i)); i++) {
        struct pp_endpoint end = {sw, port->number};
        struct pp_endpoint hub = sharing_at(self, sw, port->number).hub;
        append_actions(hub.sw ? &to_hubs : &copies,
                       hub.sw ? PP_DO(ADVERT_TO(self, end, hub)) : PP_DO(ADVERT_OUT(port)));
        if (port->number == arrival)
            pp_append(copies, pp_output(PP_PORT_ARRIVAL));
    }
    if (to_hubs.count)
        pp_append(copies, ADVERT_ADDRESSED);
    for (size_t i = 0; i < to_hubs.count; i++)
        pp_append(copies, to_hubs.items[i]);
    free(to_hubs.items);
    pp_append(copies, (struct pp_action){0});
    return copies.items;
}

struct pp_action *flood_copies(struct pp_module *self, pp_switch_id sw)
{
    return copies_from(self, sw, 0);
}

/* For adverts that arrive by this port, or with 0 by any. */
static void add_flood(struct pp_module *self, struct pp_flows flows, const struct pp_switch *sw,
                      uint16_t arrival)
{
    struct pp_action *copies = copies_from(self, sw->id, arrival);

    pp_flow(
        flows, PP_STAGE_ADVERT_FLOOD, arrival ? HIGH : LOW,
        PP_MATCH(PP_IS_UDP, pp_is(PP_REG_MAY_FLOOD, 1), pp_is(arrival ? PP_IN_PORT : 0, arrival)),
        PP_DO(pp_dec_ttl(), pp_set(PP_IP_SRC, sw->address), pp_each(copies)));
    free(copies);
}

/* A hub floods back out of the port of arrival too, since its stations may not hear each other. */
static void add_shared_ports(struct pp_module *self, struct pp_flows flows,
                             const struct pp_switch *sw)
{
    const struct pp_port *port;

    for (size_t i = 0; (port = pp_port_at(self, sw->id, i)); i++) {
        struct pp_endpoint end = {sw->id, port->number};
        struct sharing sharing = sharing_at(self, sw->id, port->number);
        if (sharing.neighbours)
            pp_flow(flows, PP_STAGE_ENTRY, LOW,
                    PP_MATCH(pp_is(PP_IN_PORT, end.port),
                             pp_is(PP_ETH_DST, pp_port_alias(self, end)), PP_IS_UDP,
                             pp_is(PP_UDP_DST, PP_ADVERT_UDP_DST)),
                    PP_DO(ADVERT_RESTORED, pp_run(PP_STAGE_ENTRY)));
        if (sharing.is_hub)
            add_flood(self, flows, sw, port->number);
    }
}

void flood_declare(struct pp_module *self, const struct pp_switch *sw)
{
    struct cadv *cadv = self->state;

    if (!cadv->network)
        return;
    struct pp_flows flows = pp_flows_begin(self, sw->id, "flood");
    add_reports(self, flows, sw);
    add_memory(self, flows);
    add_flood(self, flows, sw, 0);
    add_shared_ports(self, flows, sw);
    pp_ticket ticket = pp_flows_end(flows);
    cadv->root_ticket = sw->root ? ticket : cadv->root_ticket;
}

bool flood_root_is_ready(struct pp_module *self)
{
    const struct cadv *cadv = self->state;

    return pp_flows_confirmed(self, cadv->root, cadv->root_ticket);
}
