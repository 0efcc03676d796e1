#include "shadows.h"

#include <periplus/pipeline.h>

enum {
    BFD_UDP_PORT = 3784,
    /* A source port that no session uses. It marks a packet as having come over the link. */
    ARRIVED_UDP_PORT = BFD_UDP_PORT,
    FIRST_SHADOW_UDP_PORT = PP_ADVERT_UDP_DST + 1,
    PAIRS = (PP_PORT_MAX - PPI_FIRST_DETECTOR_PORT) / SHADOWS,
};

#define IS_UDP(port) \
    pp_is(PP_ETH_TYPE, PP_ETH_IPV4), pp_is(PP_IP_PROTO, PP_PROTO_UDP), pp_is(PP_UDP_DST, port)
#define IS_TO_ALIAS pp_is(PP_BITS(PP_ETH_DST, 23, 25), PP_MAC_ALIAS_PREFIX >> 23)

struct interface shadow_of(struct pp_endpoint end, enum shadow shadow)
{
    struct interface interface = {end.sw};

    snprintf(interface.name, sizeof interface.name, "bfd:%u:%s", end.port,
             shadow == SHADOW_WITNESS ? "witness" : "trial");
    return interface;
}

static uint16_t patch_number(uint16_t port, enum shadow shadow)
{
    return (uint16_t)(PPI_FIRST_DETECTOR_PORT + port % PAIRS * SHADOWS + shadow);
}

bool shadows_fit(struct pp_module *self, struct pp_endpoint end)
{
    for (uint16_t lower = end.port; lower > PAIRS;)
        if (pp_port_get(self, end.sw, lower -= PAIRS))
            return false;
    return !pp_port_get(self, end.sw, patch_number(end.port, SHADOW_WITNESS)) &&
           !pp_port_get(self, end.sw, patch_number(end.port, SHADOW_TRIAL));
}

static void add_flows(struct pp_flows flows, uint16_t port, enum shadow shadow)
{
    uint16_t peer = patch_number(port, shadow == SHADOW_WITNESS ? SHADOW_TRIAL : SHADOW_WITNESS);
    uint16_t udp_port = (uint16_t)(FIRST_SHADOW_UDP_PORT + shadow);

    pp_flow(flows, PP_STAGE_ENTRY, PPI_PRIORITY_DETECTORS,
            PP_MATCH(pp_is(PP_IN_PORT, peer), IS_UDP(BFD_UDP_PORT)),
            PP_DO(pp_set(PP_UDP_DST, udp_port), pp_output(port)));
    pp_flow(flows, PP_STAGE_CLASSIFY, PPI_PRIORITY_DETECTORS,
            PP_MATCH(pp_is(PP_IN_PORT, port), IS_TO_ALIAS, IS_UDP(udp_port)),
            PP_DO(pp_set(PP_UDP_SRC, ARRIVED_UDP_PORT), pp_set(PP_UDP_DST, BFD_UDP_PORT),
                  pp_output(peer)));
}

/* If no session takes a packet, it looks like one from the pair's other session. Both ends would
 * then send it back over the link, for ever. */
static void drop_strays(struct pp_flows flows)
{
    pp_flow(flows, PP_STAGE_ENTRY, PPI_PRIORITY_DETECTORS + 1,
            PP_MATCH(IS_TO_ALIAS, IS_UDP(BFD_UDP_PORT), pp_is(PP_UDP_SRC, ARRIVED_UDP_PORT)),
            PP_DROP);
}

void shadows_declare(struct pp_module *self, pp_switch_id sw, const uint16_t *ports, size_t count)
{
    struct interface *interfaces = pp_allocate(SHADOWS * count, sizeof *interfaces);
    struct pp_patch *patches = pp_allocate(count, sizeof *patches);
    struct pp_flows flows = pp_flows_begin(self, sw, "shadows");

    /* The links' own sessions must not depend on these. */
    pp_flows_isolate(flows);
    if (count)
        drop_strays(flows);
    for (size_t i = 0; i < count; i++) {
        for (enum shadow shadow = 0; shadow < SHADOWS; shadow++) {
            interfaces[SHADOWS * i + shadow] =
                shadow_of((struct pp_endpoint){sw, ports[i]}, shadow);
            patches[i].names[shadow] = interfaces[SHADOWS * i + shadow].name;
            patches[i].numbers[shadow] = patch_number(ports[i], shadow);
            add_flows(flows, ports[i], shadow);
        }
    }
    pp_flows_end(flows);
    pp_patches_declare(self, sw, patches, count);
    free(patches);
    free(interfaces);
}
