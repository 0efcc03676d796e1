/* The flow builder. A flow is written much as it reads in `ovs-ofctl dump-flows`:
 *
 *     pp_flow(set, PP_STAGE_CLASSIFY, 200,
 *             PP_MATCH(pp_is(PP_IN_PORT, PP_PORT_LOCAL), pp_is(PP_ETH_TYPE, PP_ETH_IPV4)),
 *             PP_DO(pp_run(PP_STAGE_ROUTE)));
 *
 * Lists end with a zeroed entry, which PP_MATCH, PP_DO and PP_LEARN add. They are compound
 * literals, and so live until the end of the block in which they are written. */
#ifndef PERIPLUS_FLOW_H
#define PERIPLUS_FLOW_H

#include <stddef.h>
#include <stdint.h>

/* A field, or with PP_BITS a part of one. */
typedef uint32_t pp_field;

enum {
    PP_PACKET_TYPE = 1,
    PP_IN_PORT,
    PP_ETH_DST,
    PP_ETH_SRC,
    PP_ETH_TYPE,
    PP_IP_PROTO,
    PP_IP_SRC,
    PP_IP_DST,
    PP_IP_TTL,
    PP_TCP_SRC,
    PP_TCP_DST,
    PP_TCP_FLAGS,
    PP_UDP_SRC,
    PP_UDP_DST,
    PP_ARP_OP,
    PP_ARP_SPA,
    PP_ARP_TPA,
    PP_ARP_SHA,
    PP_ARP_THA,
    PP_NSH_MD_TYPE,
    PP_NSH_C1,
    PP_NSH_C2,
    PP_NSH_C3,
    PP_NSH_C4,
    PP_NSH_SPI,
    PP_NSH_SI,
    PP_VLAN_TCI,  /* of the outer tag, with bit 12 set; 0 if there is none. Setting 0 removes it. */
    PP_REG0 = 32, /* PP_REG(0..15), 32 bits each */
    PP_XREG0 = 48,  /* PP_XREG(0..7), 64 bits each, over the same storage */
    PP_XXREG0 = 56, /* PP_XXREG(0..3), 128 bits each, likewise */
};

#define PP_REG(n) (PP_REG0 + (n))
#define PP_XREG(n) (PP_XREG0 + (n))
#define PP_XXREG(n) (PP_XXREG0 + (n))

/* `width` bits of a whole field, from bit `offset` up. Bit 0 is the least significant. */
#define PP_BITS(field, offset, width) \
    ((pp_field)(field) | (pp_field)(offset) << 8 | (pp_field)(width) << 16)
/* The first `length` bits of an IPv4 address field; match it against `address >> (32 - length)`. */
#define PP_PREFIX(field, length) PP_BITS(field, 32 - (length), length)

#define PP_VLAN_ID PP_BITS(PP_VLAN_TCI, 0, 12)
#define PP_VLAN_PRESENT PP_BITS(PP_VLAN_TCI, 12, 1)
#define PP_TCP_SYN PP_BITS(PP_TCP_FLAGS, 1, 1)
#define PP_TCP_RST PP_BITS(PP_TCP_FLAGS, 2, 1)
#define PP_TCP_ACK PP_BITS(PP_TCP_FLAGS, 4, 1)

enum {
    PP_ETH_IPV4 = 0x0800,
    PP_ETH_ARP = 0x0806,
    PP_ETH_IPV6 = 0x86dd,
    PP_ETH_NSH = 0x894f,
    PP_PROTO_TCP = 6,
    PP_PROTO_UDP = 17,
    PP_ARP_REQUEST = 1,
    PP_ARP_REPLY = 2,
    /* Values of PP_PACKET_TYPE. */
    PP_PACKET_ETHERNET = 0,
    PP_PACKET_IPV4 = 0x10000 | PP_ETH_IPV4,
    PP_PACKET_NSH = 0x10000 | PP_ETH_NSH,
    /* Port numbers are Open vSwitch's own: 16 bits. */
    PP_PORT_MAX = 0xfeff,
    PP_PORT_ARRIVAL = 0xfff8,
    PP_PORT_ALL = 0xfffc,
    PP_PORT_CONTROLLER = 0xfffd,
    PP_PORT_LOCAL = 0xfffe,
    PP_PORT_NONE = 0xffff,
};

struct pp_match {
    pp_field field;
    uint64_t value;
};

enum pp_action_type {
    PP_ACTION_END,
    PP_ACTION_SEQUENCE,
    PP_ACTION_SET,
    PP_ACTION_COPY,
    PP_ACTION_RUN,
    PP_ACTION_OUTPUT,
    PP_ACTION_OUTPUT_FIELD,
    PP_ACTION_NOTIFY,
    PP_ACTION_ENCAP,
    PP_ACTION_DECAP,
    PP_ACTION_DEC_TTL,
    PP_ACTION_PROBE,
    PP_ACTION_LEARN,
    PP_ACTION_NOTE,
    PP_ACTION_METER,
    PP_ACTION_PUSH_VLAN,
    PP_ACTION_CHECK_LENGTH,
    PP_ACTION_RUN_ANEW,
};

/* Made by the macros below. */
struct pp_action {
    enum pp_action_type type;
    pp_field to, from;
    uint64_t value;
    const void *data;
};

/* A flow that the switch writes for itself, from the packet at hand. */
struct pp_learn {
    size_t size;
    uint8_t stage;
    uint16_t priority;
    uint16_t timeout_s; /* since it was last learned; the switch may be up to a second late */
    uint32_t limit;     /* most flows that this module may learn in this stage; 0 for any number */
    pp_field result;    /* if set, one bit that becomes 0 when the limit refused the flow, else 1 */
    /* The learned flow matches each `field` against the value that `from` has now. */
    const struct pp_learn_match *match;
    /* pp_set and pp_copy only. A copy loads the value that its source has now. */
    const struct pp_action *actions;
};

struct pp_learn_match {
    pp_field field, from;
};

struct pp_flow {
    size_t size;
    uint8_t stage;
    uint16_t priority;
    const struct pp_match *match;    /* NULL matches every packet */
    const struct pp_action *actions; /* NULL drops it */
};

#define PP_MATCH(...) ((const struct pp_match[]){__VA_ARGS__, {0}})
#define PP_ANY NULL
#define PP_DO(...) ((const struct pp_action[]){__VA_ARGS__, {0}})
#define PP_DROP NULL
#define PP_LEARN_MATCH(...) ((const struct pp_learn_match[]){__VA_ARGS__, {0}})
#define PP_FLOW(stage, priority, match, actions) \
    (&(const struct pp_flow){sizeof(struct pp_flow), (stage), (priority), (match), (actions)})

#define pp_is(field, value) ((struct pp_match){(field), (value)})

#define PP_ACTION(...) ((struct pp_action){__VA_ARGS__})
/* Splices in another list of actions. */
#define pp_each(actions) PP_ACTION(.type = PP_ACTION_SEQUENCE, .data = (actions))
#define pp_set(field, number) PP_ACTION(.type = PP_ACTION_SET, .to = (field), .value = (number))
#define pp_copy(target, source) PP_ACTION(.type = PP_ACTION_COPY, .to = (target), .from = (source))
/* Runs the best flow of a stage, if one matches, and then carries on. */
#define pp_run(stage) PP_ACTION(.type = PP_ACTION_RUN, .value = (stage))
/* Runs a stage in a new pass through the datapath, which parses the Ethernet frame as it is now. It
 * works once for each packet in a switch, and must be a flow's last action. */
#define pp_run_anew(stage) PP_ACTION(.type = PP_ACTION_RUN_ANEW, .value = (stage))
/* Output to the port of arrival is skipped in silence; use PP_PORT_ARRIVAL, or change PP_IN_PORT.
 */
#define pp_output(port) PP_ACTION(.type = PP_ACTION_OUTPUT, .value = (port))
#define pp_output_to(field) PP_ACTION(.type = PP_ACTION_OUTPUT_FIELD, .from = (field))
/* A Packet-In to the connections that have taken this controller id; the real controller's is 0. */
#define pp_notify(id) PP_ACTION(.type = PP_ACTION_NOTIFY, .value = (id))
/* Pushes a header: PP_PACKET_ETHERNET, or PP_PACKET_NSH with metadata type 1. */
#define pp_encap(packet_type) PP_ACTION(.type = PP_ACTION_ENCAP, .value = (packet_type))
#define pp_decap() PP_ACTION(.type = PP_ACTION_DECAP)
/* Adds an outer 802.1Q tag. Set PP_VLAN_TCI next. */
#define pp_push_vlan() PP_ACTION(.type = PP_ACTION_PUSH_VLAN)
/* Sets one bit to whether the frame is longer than so many bytes. It holds for the rest of this
 * flow's actions only. */
#define pp_check_length(bit, bytes) \
    PP_ACTION(.type = PP_ACTION_CHECK_LENGTH, .to = (bit), .value = (bytes))
#define pp_dec_ttl() PP_ACTION(.type = PP_ACTION_DEC_TTL)
/* Sets a 16-bit field to `port` if the switch holds that port to be live, else to PP_PORT_NONE. */
#define pp_probe(field, port) PP_ACTION(.type = PP_ACTION_PROBE, .to = (field), .value = (port))
#define pp_learn(...)                  \
    PP_ACTION(.type = PP_ACTION_LEARN, \
              .data = &(const struct pp_learn){.size = sizeof(struct pp_learn), __VA_ARGS__})
/* Does nothing, but can be read back after a restart (pp_found_flow). Must be the first action. */
#define pp_note(bytes, length) PP_ACTION(.type = PP_ACTION_NOTE, .data = (bytes), .value = (length))

#define PP_NOTE_MAX 22
/* Drops the packets beyond so many a second, after a burst of as many. Must be a flow's first
 * action. Flows that name one meter share it; pipeline.h says whose the numbers are. */
#define pp_meter(number, per_second) \
    PP_ACTION(.type = PP_ACTION_METER, .to = (number), .value = (per_second))

/* The same in kilobits a second, with a burst of a tenth of a second. */
#define pp_meter_kbit(number, kbit) \
    PP_ACTION(.type = PP_ACTION_METER, .to = (number), .from = 1, .value = (kbit))
#define PP_MAX_METER_PACKETS 1000000
#define PP_MAX_METER_KBIT 32000000

/* Since the switch last got a flow that names the meter. */
struct pp_meter_reading {
    size_t size;
    uint32_t number;
    uint64_t packets, bytes; /* that have come to it */
    uint64_t dropped;        /* of those packets */
};

/* A flow that an earlier session left in a switch. */
struct pp_found_flow {
    size_t size;
    uint8_t stage;
    uint16_t priority;
    size_t note_length; /* the switch pads a note with zeros */
    uint8_t note[PP_NOTE_MAX];
};

#endif
