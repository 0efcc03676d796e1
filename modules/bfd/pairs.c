#include "pairs.h"

#include <periplus/detector.h>

enum {
    BFD_UDP_PORT = 3784,
    /* A source port that no session uses. It marks a packet as having come over the link. */
    ARRIVED_UDP_PORT = BFD_UDP_PORT,
    FIRST_UDP_PORT = PP_ADVERT_UDP_DST + 1,
    FIRST_SEAT_NUMBER = PP_PORT_MAX - MAX_SEATS * ROLES,
    PORT_PAIRS = (FIRST_SEAT_NUMBER - PPI_FIRST_DETECTOR_PORT) / 2,
    LOW = PPI_PRIORITY_DETECTORS,
    HIGH,
};

#define IS_UDP(port) PP_IS_UDP, pp_is(PP_UDP_DST, port)
#define IS_TO_ALIAS pp_is(PP_BITS(PP_ETH_DST, 23, 25), PP_MAC_ALIAS_PREFIX >> 23)

struct interface pair_interface(pp_switch_id sw, uint32_t owner, enum role role)
{
    static const char *const names[ROLES] = {"witness", "trial", "live", "peer"};
    struct interface interface = {sw};

    snprintf(interface.name, sizeof interface.name, "bfd:%s%u:%s", owner & OF_PORT ? "" : "s",
             owner & UINT16_MAX, names[role % ROLES]);
    return interface;
}

uint16_t pair_port_number(uint32_t owner, enum role role)
{
    return (uint16_t)(owner & OF_PORT
                          ? PPI_FIRST_DETECTOR_PORT + (owner & UINT16_MAX) % PORT_PAIRS * 2 + role
                          : FIRST_SEAT_NUMBER + owner * ROLES + role);
}

bool pair_fits(struct pp_module *self, struct pp_endpoint end)
{
    for (uint16_t lower = end.port; lower > PORT_PAIRS;)
        if (pp_port_get(self, end.sw, lower -= PORT_PAIRS))
            return false;
    return !pp_port_get(self, end.sw, pair_port_number(OF_PORT + end.port, ROLE_WITNESS)) &&
           !pp_port_get(self, end.sw, pair_port_number(OF_PORT + end.port, ROLE_TRIAL));
}

static void add_flows(struct pp_module *self, pp_switch_id sw, struct pp_flows flows,
                      uint32_t owner, enum role role)
{
    const struct seat *seat = owner & OF_PORT ? NULL : &state_of(self, sw)->seats.items[owner];
    uint16_t port = seat ? seat->port : (uint16_t)owner;
    uint16_t peer = pair_port_number(owner, role ^ 1);
    uint16_t udp_port = (uint16_t)(FIRST_UDP_PORT + role);
    const struct pp_action *take_in = PP_DO(pp_set(PP_UDP_SRC, ARRIVED_UDP_PORT),
                                            pp_set(PP_UDP_DST, BFD_UDP_PORT), pp_output(peer));

    pp_flow(flows, PP_STAGE_ENTRY, LOW, PP_MATCH(pp_is(PP_IN_PORT, peer), IS_UDP(BFD_UDP_PORT)),
            PP_DO(pp_set(PP_UDP_DST, udp_port), pp_output(port)));
    if (seat)
        pp_flow(flows, PP_STAGE_CLASSIFY, HIGH,
                PP_MATCH(pp_is(PP_IN_PORT, port), pp_is(PP_ETH_SRC, seat->alias),
                         pp_is(PP_ETH_DST, pp_port_alias(self, (struct pp_endpoint){sw, port})),
                         IS_UDP(udp_port)),
                take_in);
    else
        pp_flow(flows, PP_STAGE_CLASSIFY, LOW,
                PP_MATCH(pp_is(PP_IN_PORT, port), IS_TO_ALIAS, IS_UDP(udp_port)), take_in);
}

/* If no session takes a packet, it looks like one from the pair's other session. Both ends would
 * then send it back over the link, for ever. */
static void drop_strays(struct pp_flows flows)
{
    pp_flow(flows, PP_STAGE_ENTRY, HIGH,
            PP_MATCH(IS_TO_ALIAS, IS_UDP(BFD_UDP_PORT), pp_is(PP_UDP_SRC, ARRIVED_UDP_PORT)),
            PP_DROP);
}

void pairs_declare(struct pp_module *self, pp_switch_id sw, const struct pair *pairs, size_t count)
{
    struct interface *interfaces = pp_allocate(2 * count, sizeof *interfaces);
    struct pp_patch *patches = pp_allocate(count, sizeof *patches);
    struct pp_flows flows = pp_flows_begin(self, sw, "pairs");

    /* The sessions on the switch's own ports must not depend on these. */
    pp_flows_isolate(flows);
    if (count)
        drop_strays(flows);
    for (size_t i = 0; i < 2 * count; i++) {
        uint32_t owner = pairs[i / 2].owner;
        enum role role = pairs[i / 2].first + i % 2;
        interfaces[i] = pair_interface(sw, owner, role);
        patches[i / 2].names[i % 2] = interfaces[i].name;
        patches[i / 2].numbers[i % 2] = pair_port_number(owner, role);
        if (role != ROLE_PEER)
            add_flows(self, sw, flows, owner, role);
    }
    pp_flows_end(flows);
    pp_patches_declare(self, sw, patches, count);
    free(patches);
    free(interfaces);
}
