#include "anchor.h"

#include <periplus/pipeline.h>

enum {
    LOW = PPI_PRIORITY_JOINING,
    MIDDLE,
    HIGH,
};

/* Every address is answered with the one MAC address: that is what makes anycast work. */
#define TURN_INTO_REPLY                                                               \
    pp_copy(PP_ETH_DST, PP_ARP_SHA), pp_copy(PP_ARP_THA, PP_ARP_SHA),                 \
        pp_set(PP_ARP_SHA, PP_MAC_CONTROLLER), pp_copy(PP_REG_TEMPORARY, PP_ARP_TPA), \
        pp_copy(PP_ARP_TPA, PP_ARP_SPA), pp_copy(PP_ARP_SPA, PP_REG_TEMPORARY),       \
        pp_set(PP_ARP_OP, PP_ARP_REPLY)

static void add_own_arp(struct pp_flows flows, const struct pp_site *site,
                        const struct pp_switch *sw)
{
    const struct pp_action *answer =
        PP_DO(TURN_INTO_REPLY, pp_set(PP_ETH_SRC, PP_MAC_CONTROLLER),
              pp_set(PP_IN_PORT, PP_PORT_NONE), pp_output(PP_PORT_LOCAL));
    pp_flow(flows, PP_STAGE_CLASSIFY, MIDDLE, PP_MATCH(PP_IS_OWN, PP_IS_ARP(PP_ARP_REQUEST)),
            answer);
    /* The neighbours are asked as well: a reply shows a link that works both ways. */
    if (!sw->root)
        pp_flow(flows, PP_STAGE_CLASSIFY, HIGH,
                PP_MATCH(PP_IS_OWN, PP_IS_ARP(PP_ARP_REQUEST), pp_is(PP_ARP_TPA, site->address)),
                PP_DO(pp_run(PP_STAGE_ALL_LINKS), pp_each(answer)));
}

/* A switch that hears no C-Adv is cut off itself, and must not draw its neighbours in. */
static void add_proxy_arp(struct pp_flows flows, const struct pp_site *site,
                          const struct pp_switch *sw)
{
    /* Its own question has come round a looped cable. */
    pp_flow(flows, PP_STAGE_PROXY_ARP, MIDDLE,
            PP_MATCH(PP_IS_ARP(PP_ARP_REQUEST), pp_is(PP_ARP_SPA, sw->address)), PP_DROP);
    pp_flow(flows, PP_STAGE_CLASSIFY, LOW,
            PP_MATCH(PP_IS_ARP(PP_ARP_REQUEST), pp_is(PP_ARP_TPA, site->address)),
            PP_DO(pp_run(PP_STAGE_HEARD), pp_run(PP_STAGE_PROXY_ARP)));
    pp_flow(flows, PP_STAGE_PROXY_ARP, LOW,
            PP_MATCH(PP_IS_ARP(PP_ARP_REQUEST), pp_is(PP_REG_SILENT, 0)),
            PP_DO(TURN_INTO_REPLY, pp_copy(PP_REG_UPSTREAM, PP_IN_PORT),
                  pp_set(PP_IN_PORT, PP_PORT_NONE), pp_run(PP_STAGE_PLAIN_OUT)));
}

/* A managed switch's own connection is taken by flows of higher priority. A flood of SYNs is cut
 * down where it enters, so that it fills neither the links nor the switch's session. */
static void add_relay(struct pp_module *self, struct pp_flows flows, const struct pp_switch *sw)
{
    const struct pp_site *site = pp_site(self);
    uint64_t rate = (uint64_t)pp_option_int(self, "syns-per-port");
    const struct pp_port *port;
#define IS_JOINING \
    PP_IS_TCP, pp_is(PP_IP_DST, site->address), pp_is(PP_TCP_DST, site->openflow_port)
    const struct pp_action *carry_up =
        sw->root ? PP_DO(pp_set(PP_ETH_DST, sw->mac), pp_output(PP_PORT_LOCAL))
                 : PP_DO(pp_run(PP_STAGE_ROUTE));
    for (uint32_t i = 0; (port = pp_port_at(self, sw->id, i)); i++)
        pp_flow(flows, PP_STAGE_CLASSIFY, MIDDLE,
                PP_MATCH(pp_is(PP_IN_PORT, port->number), IS_JOINING, pp_is(PP_TCP_SYN, 1)),
                PP_DO(pp_meter(PP_METER_JOINS + i, rate), pp_notify(0), pp_each(carry_up)));
    pp_flow(flows, PP_STAGE_CLASSIFY, LOW, PP_MATCH(IS_JOINING), carry_up);
#undef IS_JOINING
}

/* The host answers a SYN before the root has a route for the answer, and would not try again for a
 * second. So the controller gets a copy to send when the route is there. */
static void add_answers(struct pp_flows flows, const struct pp_site *site)
{
#define IS_ANSWER \
    PP_IS_OWN, PP_IS_TCP, pp_is(PP_IP_SRC, site->address), pp_is(PP_TCP_SRC, site->openflow_port)
    pp_flow(flows, PP_STAGE_CLASSIFY, HIGH, PP_MATCH(IS_ANSWER, pp_is(PP_TCP_SYN, 1)),
            PP_DO(pp_notify(0), pp_run(PP_STAGE_ROUTE)));
    pp_flow(flows, PP_STAGE_CLASSIFY, LOW, PP_MATCH(IS_ANSWER),
            PP_DO(pp_uncached(PP_TCP_DST, 0), pp_run(PP_STAGE_ROUTE)));
#undef IS_ANSWER
}

void anchor_declare(struct pp_module *self, const struct pp_switch *sw)
{
    const struct pp_site *site = pp_site(self);
    uint16_t timeout_s = (uint16_t)pp_option_int(self, "upstream-timeout-s");
    struct pp_flows flows = pp_flows_begin(self, sw->id, "anchor");
    add_own_arp(flows, site, sw);
    add_proxy_arp(flows, site, sw);
    add_relay(self, flows, sw);
    if (sw->root)
        add_answers(flows, site);
    else if (timeout_s)
        pp_flow(flows, PP_STAGE_LEARN_UPSTREAM, PP_PRIORITY_MODULE, PP_ANY,
                PP_DO(pp_learn_upstream(timeout_s)));
    pp_flows_end(flows);
}
