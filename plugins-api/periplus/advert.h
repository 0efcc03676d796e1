/* The Controller Advertisement on the wire: a UDP datagram whose headers each sender rewrites.
 *
 *     eth_dst  prefix, advert number     ip_src  the sending switch     ttl      the hop limit
 *     eth_src  the sending port's        ip_dst  network, port          payload  token, patience,
 *                                                                                domain, round trip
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

/* No network has this mark. An advert with it is an agent's notice to its neighbours: its switch is
 * joining over a slow path, and will soon be able to help them. */
#define PP_ADVERT_NOTICE_NETWORK 0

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

enum {
    PP_ADVERT_LENGTH = 60,
    PPI_ETHERNET_HEADER = 14,
    PPI_IP_HEADER = 20,
    PPI_IP_CHECKSUM_AT = 10,
    PPI_ADVERT_ROUND_TRIP_AT = 14, /* in the payload */
};

/* In a local advert, the round trip from its sender to the controller; otherwise 0. */
static inline uint16_t pp_advert_round_trip_ms(const void *frame, size_t length)
{
    struct pp_packet packet;
    if (!pp_parse_packet(frame, length, &packet))
        return 0;
    pp_take(&packet.payload, PPI_ADVERT_ROUND_TRIP_AT);
    return (uint16_t)pp_read(&packet.payload, 2);
}

static inline uint16_t ppi_ip_checksum(const uint8_t *header)
{
    struct pp_cursor words = pp_cursor_over(header, PPI_IP_HEADER);
    uint64_t sum = 0;
    while (words.left)
        sum += pp_read(&words, 2);
    while (sum >> 16)
        sum = (sum & 0xffff) + (sum >> 16);
    return (uint16_t)~sum;
}

static inline uint8_t *ppi_write_ip(uint8_t *header, const struct pp_advert *advert, size_t length)
{
    uint8_t *at = pp_write(header, 0x45c0, 2); /* version 4, network control */
    at = pp_write(at, length, 2);
    at = pp_write(at, 0, 4);
    at = pp_write(at, advert->hop_limit, 1);
    at = pp_write(at, PP_PROTO_UDP, 1);
    at = pp_write(at, 0, 2);
    at = pp_write(at, advert->sender, 4);
    at = pp_write(at, (uint32_t)advert->network << 16 | advert->sender_port, 4);
    pp_write(header + PPI_IP_CHECKSUM_AT, ppi_ip_checksum(header), 2);
    return at;
}

/* The frame is zeroed, and at least PP_ADVERT_LENGTH long. */
static inline void pp_advert_write(const struct pp_advert *advert, uint32_t round_trip_ms,
                                   uint8_t *frame, size_t length)
{
    uint8_t *at = pp_write(frame, PP_MAC_ADVERT_PREFIX << 16 | advert->number, 6);
    at = pp_write(at, advert->sender_mac, 6);
    at = pp_write(at, PP_ETH_IPV4, 2);
    at = ppi_write_ip(at, advert, length - PPI_ETHERNET_HEADER);
    at = pp_write(at, PP_ADVERT_UDP_SRC, 2);
    at = pp_write(at, PP_ADVERT_UDP_DST, 2);
    at = pp_write(at, length - PPI_ETHERNET_HEADER - PPI_IP_HEADER, 2);
    at = pp_write(at, 0, 2); /* no checksum */
    at = pp_write(at, advert->token, 8);
    at = pp_write(at, advert->patience_ms, 2);
    at = pp_write(at, advert->domain, 4);
    pp_write(at, round_trip_ms < UINT16_MAX ? round_trip_ms : UINT16_MAX, 2);
}

#endif
