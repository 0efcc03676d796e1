/* The pipeline that boot flows and modules share: its stages and addresses. allotments.h has its
 * registers, priorities and meters. Switches in the field hold boot flows with these numbers in
 * them, so none may ever change. docs/pipeline.md walks through it. */
#ifndef PERIPLUS_PIPELINE_H
#define PERIPLUS_PIPELINE_H

#include <periplus/allotments.h>

/* X(constant, OpenFlow table, name) */
#define PP_STAGES(X)                                 \
    X(PP_STAGE_ENTRY, 0, "entry")                    \
    X(PP_STAGE_UPSTREAM, 1, "upstream")              \
    X(PP_STAGE_OBSERVE, 2, "observe")                \
    X(PP_STAGE_CLASSIFY, 3, "classify")              \
    X(PP_STAGE_SHARE, 4, "share")                    \
    X(PP_STAGE_ADVERT_SEEN, 10, "advert-seen")       \
    X(PP_STAGE_ADVERT, 11, "advert")                 \
    X(PP_STAGE_ADVERT_FLOOD, 12, "advert-flood")     \
    X(PP_STAGE_LEARN_UPSTREAM, 13, "learn-upstream") \
    X(PP_STAGE_PROXY_ARP, 20, "proxy-arp")           \
    X(PP_STAGE_PLAIN_OUT, 21, "plain-out")           \
    X(PP_STAGE_ALL_LINKS, 22, "all-links")           \
    X(PP_STAGE_PINNED, 23, "pinned")                 \
    X(PP_STAGE_ROUTE, 30, "route")                   \
    X(PP_STAGE_PUSH, 31, "push")                     \
    X(PP_STAGE_FETCH, 40, "fetch")                   \
    X(PP_STAGE_STEP, 41, "step")                     \
    X(PP_STAGE_SLOT, 42, "slot")                     \
    X(PP_STAGE_MARK_LIVE, 43, "vouch")               \
    X(PP_STAGE_MARK_DEAD, 44, "veto")                \
    X(PP_STAGE_OVERDUE, 45, "overdue")               \
    X(PP_STAGE_DECIDE, 50, "decide")                 \
    X(PP_STAGE_REWRAP, 51, "rewrap")                 \
    X(PP_STAGE_EMIT, 52, "emit")                     \
    X(PP_STAGE_DELIVER, 60, "deliver")               \
    X(PP_STAGE_HEARD, 70, "heard")                   \
    X(PP_STAGE_ACCESS_IN, 80, "access-in")           \
    X(PP_STAGE_ACCESS_WRAP, 81, "access-wrap")       \
    X(PP_STAGE_ACCESS_KERNEL, 82, "access-kernel")   \
    X(PP_STAGE_ACCESS_TAG, 83, "access-tag")         \
    X(PP_STAGE_ACCESS_OUT, 84, "access-out")

#define PP_STAGE_CONSTANT(constant, table, name) constant = (table),
enum pp_stage {
    PP_STAGES(PP_STAGE_CONSTANT)
    /* Tables from here to PP_STAGE_LAST_FREE are left to third parties. */
    PP_STAGE_FIRST_FREE = 128,
    PP_STAGE_LAST_FREE = 199,
    /* Older names, which reports still use. */
    PP_STAGE_VOUCH = PP_STAGE_MARK_LIVE,
    PP_STAGE_VETO = PP_STAGE_MARK_DEAD,
};
#undef PP_STAGE_CONSTANT

/* The datapath caches its decisions, and takes some milliseconds to notice that flows have changed.
 * A join is faster than that. Reading a field makes it part of the cache key, so that a packet
 * with a new value in these 16 bits is judged by the flows as they are now. */
#define pp_uncached(field, offset) pp_copy(PP_REG_SCRATCH, PP_BITS(field, offset, 16))

/* Remembers the port of arrival as the upstream port, in place of the last. */
#define pp_learn_upstream(seconds)                                                             \
    pp_learn(.stage = PP_STAGE_UPSTREAM, .priority = PP_PRIORITY_BOOT, .timeout_s = (seconds), \
             .actions = PP_DO(pp_copy(PP_REG_UPSTREAM, PP_IN_PORT)))
#define PP_UPSTREAM_TIMEOUT_S 10

/* A flood may come by a link that works one way only. So a port by which a neighbour has answered,
 * or called, goes first for a few seconds. */
#define pp_prefer_upstream()                                                               \
    pp_learn(.stage = PP_STAGE_UPSTREAM, .priority = PP_PRIORITY_BOOT + 1, .timeout_s = 4, \
             .actions = PP_DO(pp_copy(PP_REG_UPSTREAM, PP_IN_PORT)))

/* Overrides both of those, for so many seconds. */
#define pp_steer_upstream(port, seconds)                                                           \
    pp_learn(.stage = PP_STAGE_UPSTREAM, .priority = PP_PRIORITY_BOOT + 2, .timeout_s = (seconds), \
             .actions = PP_DO(pp_set(PP_REG_UPSTREAM, port)))

/* Locally administered unicast addresses. The IP stack of a host that sees them takes them for
 * another's, and a switch's queues and fence know them for ours. Apart from the aliases below, none
 * is ever a frame's source, so a bridge on the way floods them. */
#define PP_MAC_PREFIX UINT64_C(0x025050)
#define PP_MAC_PREFIX_FIELD PP_BITS(PP_ETH_DST, 24, 24)
#define PP_MAC_CONTROLLER UINT64_C(0x025050000001)
#define PP_MAC_GRAPH UINT64_C(0x025050000002)
/* A C-Adv goes to this prefix; the low 16 bits number the advert. */
#define PP_MAC_ADVERT_PREFIX UINT64_C(0x02505001)
/* What a switch may send back for each C-Adv, so that a link carries traffic both ways. */
#define PP_MAC_HEARTBEAT_PREFIX UINT64_C(0x02505002)
/* With any 23 bits below, a second address for one port. It is a source too, so bridges learn it.
 */
#define PP_MAC_ALIAS_PREFIX UINT64_C(0x025050800000)
#define PP_ADVERT_PREFIX_FIELD PP_BITS(PP_ETH_DST, 16, 32)
#define PP_ADVERT_NUMBER_FIELD PP_BITS(PP_ETH_DST, 0, 16)
/* Where Open vSwitch sends the liveness checks of its own ports. */
#define PP_MAC_LIVENESS UINT64_C(0x002320000001)

/* A port's alias on a shared segment. No two switches of a /16 network can have the same. */
static inline uint64_t pp_shared_alias(uint32_t address, uint64_t port_mac)
{
    uint64_t mixed = (port_mac ^ (uint64_t)address << 32) * UINT64_C(0x9e3779b97f4a7c15);

    return PP_MAC_ALIAS_PREFIX | mixed >> 57 << 16 | (address & 0xffff);
}

enum {
    PP_ADVERT_UDP_SRC = 55555,
    PP_ADVERT_UDP_DST = 55556,
    /* The hop limit of an advert that is meant for neighbours only. */
    PP_ADVERT_LOCAL_HOPS = 1,
    /* The controller id at which the agent gets its copy of each C-Adv. */
    PP_AGENT_ID = 0x5050,
    /* Open vSwitch's userspace datapath drops a packet after this many NSH pops in one switch. */
    PP_MAX_HEADERS = 6,
    /* The NSH service index of a graph that carries a user's frame. Control traffic has 255. */
    PP_USERS_SERVICE_INDEX = 254,
    PP_HEADER_BYTES = 24,
    PP_HEADER_SYMBOLS = 32,
    PP_MAX_GRAPH_BYTES = PP_MAX_HEADERS * PP_HEADER_BYTES,
};

#define PP_IS_ADVERT                                                                      \
    pp_is(PP_ADVERT_PREFIX_FIELD, PP_MAC_ADVERT_PREFIX), pp_is(PP_ETH_TYPE, PP_ETH_IPV4), \
        pp_is(PP_IP_PROTO, PP_PROTO_UDP), pp_is(PP_UDP_SRC, PP_ADVERT_UDP_SRC),           \
        pp_is(PP_UDP_DST, PP_ADVERT_UDP_DST)
#define PP_IS_UDP pp_is(PP_ETH_TYPE, PP_ETH_IPV4), pp_is(PP_IP_PROTO, PP_PROTO_UDP)
#define PP_IS_TCP pp_is(PP_ETH_TYPE, PP_ETH_IPV4), pp_is(PP_IP_PROTO, PP_PROTO_TCP)
#define PP_IS_ARP(operation) pp_is(PP_ETH_TYPE, PP_ETH_ARP), pp_is(PP_ARP_OP, operation)
#define PP_IS_OWN pp_is(PP_IN_PORT, PP_PORT_LOCAL)

#endif
