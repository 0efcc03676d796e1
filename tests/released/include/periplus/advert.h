/* The Controller Advertisement on the wire: a UDP datagram whose headers each sender rewrites.
 *
 *     eth_dst  prefix, advert number     ip_src  the sending switch     ttl      the hop limit
 *     eth_src  the sending port's        ip_dst  network, port          payload  token, patience,
 *                                                                                domain
 */
#ifndef PERIPLUS_ADVERT_H
#define PERIPLUS_ADVERT_H

#include <periplus/packet.h>
#include <periplus/pipeline.h>

/* An agent lets a session be silent for at least this long. */
#define PP_ADVERT_PATIENCE_MS 2000

#define PP_ADVERT_NETWORK_FIELD PP_BITS(PP_IP_DST, 16, 16)
#define PP_ADVERT_PORT_FIELD PP_BITS(PP_IP_DST, 0, 16)

/* The hop limit of one more copy for the agent: the advert is another network's or domain's, and
 * the switch has stopped hearing its own. */
#define PP_ADVERT_STRANDED_HOPS 0

struct pp_advert {
    uint16_t number;
    uint8_t hop_limit;
    uint64_t token;       /* the round's secret, or a challenge */
    uint16_t patience_ms; /* silence that a session may recover from, when detectors are slow */
    uint32_t sender;
    uint16_t sender_port;
    uint16_t network; /* a mark by which switches tell their own network's adverts from others */
    uint32_t domain;  /* the address of its root, where controllers share a network; otherwise 0 */
    uint64_t sender_mac;
};

/* False for any other frame. */
static inline bool pp_advert_read(const void *frame, size_t length, struct pp_advert *advert)
{
    struct pp_packet packet;
    if (!pp_parse_packet(frame, length, &packet) || packet.eth_dst >> 16 != PP_MAC_ADVERT_PREFIX ||
        packet.protocol != PP_PROTO_UDP || packet.src_port != PP_ADVERT_UDP_SRC ||
        packet.dst_port != PP_ADVERT_UDP_DST)
        return false;
    advert->number = (uint16_t)packet.eth_dst;
    advert->hop_limit = packet.ttl;
    advert->token = pp_read(&packet.payload, 8);
    advert->patience_ms = (uint16_t)pp_read(&packet.payload, 2);
    advert->domain = (uint32_t)pp_read(&packet.payload, 4);
    advert->sender_mac = packet.eth_src;
    advert->sender = packet.ip_src;
    advert->sender_port = (uint16_t)packet.ip_dst;
    advert->network = (uint16_t)(packet.ip_dst >> 16);
    return true;
}

#endif
