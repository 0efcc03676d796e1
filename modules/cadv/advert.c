#include "advert.h"

enum {
    IP_HEADER = 20,
    IP_CHECKSUM_AT = 10,
};

static uint16_t checksum(const uint8_t *header)
{
    struct pp_cursor words = pp_cursor_over(header, IP_HEADER);
    uint64_t sum = 0;
    while (words.left)
        sum += pp_read(&words, 2);
    while (sum >> 16)
        sum = (sum & 0xffff) + (sum >> 16);
    return (uint16_t)~sum;
}

static uint8_t *write_ip(uint8_t *header, const struct pp_advert *advert, size_t length)
{
    uint8_t *at = pp_write(header, 0x45c0, 2); /* version 4, network control */
    at = pp_write(at, length, 2);
    at = pp_write(at, 0, 4);
    at = pp_write(at, advert->hop_limit, 1);
    at = pp_write(at, PP_PROTO_UDP, 1);
    at = pp_write(at, 0, 2);
    at = pp_write(at, advert->sender, 4);
    at = pp_write(at, (uint32_t)advert->network << 16 | advert->sender_port, 4);
    pp_write(header + IP_CHECKSUM_AT, checksum(header), 2);
    return at;
}

void advert_write(const struct pp_advert *advert, uint8_t *frame, size_t length)
{
    uint8_t *at = pp_write(frame, PP_MAC_ADVERT_PREFIX << 16 | advert->number, 6);
    at = pp_write(at, 0, 6);
    at = pp_write(at, PP_ETH_IPV4, 2);
    at = write_ip(at, advert, length - ETHERNET_HEADER);
    at = pp_write(at, PP_ADVERT_UDP_SRC, 2);
    at = pp_write(at, PP_ADVERT_UDP_DST, 2);
    at = pp_write(at, length - ETHERNET_HEADER - IP_HEADER, 2);
    at = pp_write(at, 0, 2); /* no checksum */
    at = pp_write(at, advert->token, 8);
    at = pp_write(at, advert->patience_ms, 2);
    pp_write(at, advert->domain, 4);
}
