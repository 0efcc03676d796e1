#include "stations.h"

#include "learning.h"

#include <periplus/advert.h>

enum {
    /* Above the flows for whole ports. */
    LOW = PPI_PRIORITY_DETECTORS + 2,
    HIGH,
    HEARTBEAT_UDP_PORT = 55561,
};

/* The two registers are those that the question will be about. Nothing has used them yet. */
#define NOTE_NEIGHBOUR(self, neighbour)                                                      \
    pp_set(PP_REG_PORT, (neighbour)->near.port), pp_set(PP_REG_NEIGHBOUR, (neighbour)->mac), \
        pp_learn(.stage = PP_STAGE_MARK_DEAD, .priority = NEIGHBOUR_HEARD,                   \
                 .timeout_s = timeout_s(self),                                               \
                 .match = PP_LEARN_MATCH({PP_REG_PORT, PP_REG_PORT},                         \
                                         {PP_REG_NEIGHBOUR, PP_REG_NEIGHBOUR}))

/* The answer goes to the sender alone, so that a segment floods none. Its source port holds the
 * advert's number. The advert then goes on as it came. */
#define ANSWER(own_alias, far_alias)                                                            \
    pp_copy(PP_REG_TEMPORARY_MAC, PP_ETH_SRC), pp_copy(PP_UDP_SRC, PP_ADVERT_NUMBER_FIELD),     \
        pp_set(PP_UDP_DST, HEARTBEAT_UDP_PORT), pp_set(PP_ETH_SRC, own_alias),                  \
        pp_set(PP_ETH_DST, far_alias), pp_output(PP_PORT_ARRIVAL),                              \
        pp_copy(PP_ETH_SRC, PP_REG_TEMPORARY_MAC), pp_copy(PP_ADVERT_NUMBER_FIELD, PP_UDP_SRC), \
        pp_set(PP_ADVERT_PREFIX_FIELD, PP_MAC_ADVERT_PREFIX),                                   \
        pp_set(PP_UDP_SRC, PP_ADVERT_UDP_SRC), pp_set(PP_UDP_DST, PP_ADVERT_UDP_DST)

static void add_neighbour(struct pp_module *self, struct pp_flows flows,
                          const struct pp_neighbour *neighbour)
{
    uint64_t alias = pp_port_alias(self, neighbour->far);
    struct pp_match at_port = pp_is(PP_IN_PORT, neighbour->near.port);
    const struct pp_action *note = PP_DO(NOTE_PORT(self), NOTE_NEIGHBOUR(self, neighbour));

    pp_flow(flows, PP_STAGE_OBSERVE, LOW,
            PP_MATCH(at_port, pp_is(PP_ETH_SRC, neighbour->mac), IS_GRAPH), note);
    pp_flow(flows, PP_STAGE_OBSERVE, LOW, PP_MATCH(at_port, pp_is(PP_ETH_SRC, alias)), note);
    pp_flow(flows, PP_STAGE_OBSERVE, HIGH,
            PP_MATCH(at_port, PP_IS_ADVERT, pp_is(PP_IP_SRC, neighbour->address),
                     pp_is(PP_ADVERT_PORT_FIELD, neighbour->far.port)),
            PP_DO(pp_each(note), NOTE_ADVERT(self),
                  ANSWER(pp_port_alias(self, neighbour->near), alias)));
    pp_flow(flows, PP_STAGE_OBSERVE, HIGH,
            PP_MATCH(at_port, pp_is(PP_ETH_SRC, alias), PP_IS_UDP,
                     pp_is(PP_UDP_DST, HEARTBEAT_UDP_PORT)),
            PP_DO(pp_uncached(PP_UDP_SRC, 0), pp_each(note), NOTE_ADVERT(self)));
    pp_flow(
        flows, PP_STAGE_MARK_DEAD, ASK_NEIGHBOUR,
        PP_MATCH(pp_is(PP_REG_PORT, neighbour->near.port), pp_is(PP_REG_NEIGHBOUR, neighbour->mac)),
        PP_DO(pp_run(PP_STAGE_OVERDUE)));
}

void stations_declare(struct pp_module *self, pp_switch_id sw)
{
    struct pp_flows flows = pp_flows_begin(self, sw, "stations");
    const struct pp_neighbour *neighbour;

    pp_flows_isolate(flows);
    for (size_t i = 0; (neighbour = pp_neighbour_at(self, (struct pp_endpoint){sw}, i)); i++)
        if (neighbour->shared)
            add_neighbour(self, flows, neighbour);
    pp_flows_end(flows);
}

void stations_presume_heard(struct pp_module *self, const struct pp_link *link)
{
    static const uint8_t unsent[PP_ADVERT_LENGTH];

    for (int side = 0; side < 2; side++) {
        struct pp_neighbour neighbour =
            pp_link_neighbour(self, link, side ? link->b.sw : link->a.sw);
        pp_packet_out(self, neighbour.near.sw, PP_DO(NOTE_NEIGHBOUR(self, &neighbour)), unsent,
                      sizeof unsent);
    }
}
