/* Reading wire data through a cursor that can fail, and addresses as text. */
#ifndef PERIPLUS_PACKET_H
#define PERIPLUS_PACKET_H

#include <periplus/flow.h>

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* A read past the end yields zeros and sets `failed`, so one check after several reads will do. */
struct pp_cursor {
    const uint8_t *at;
    size_t left;
    bool failed;
};

static inline struct pp_cursor pp_cursor_over(const void *bytes, size_t length)
{
    return (struct pp_cursor){bytes, length, false};
}

/* Splits off the next `length` bytes. */
static inline struct pp_cursor pp_take(struct pp_cursor *cursor, size_t length)
{
    if (cursor->failed || length > cursor->left) {
        cursor->failed = true;
        cursor->left = 0;
        return *cursor;
    }
    struct pp_cursor part = pp_cursor_over(cursor->at, length);
    cursor->at += length;
    cursor->left -= length;
    return part;
}

/* A big-endian number of up to 8 bytes. */
static inline uint64_t pp_read(struct pp_cursor *cursor, size_t bytes)
{
    struct pp_cursor part = pp_take(cursor, bytes);
    uint64_t value = 0;
    for (size_t i = 0; i < part.left; i++)
        value = value << 8 | part.at[i];
    return value;
}

/* Writes a big-endian number, and returns the place after it. */
static inline uint8_t *pp_write(uint8_t *at, uint64_t value, size_t bytes)
{
    for (size_t i = bytes; i-- > 0; value >>= 8)
        at[i] = (uint8_t)value;
    return at + bytes;
}

/* A TCP segment or UDP datagram in an untagged Ethernet frame. */
struct pp_packet {
    uint64_t eth_dst, eth_src;
    uint32_t ip_src, ip_dst;
    uint8_t protocol, ttl;
    uint16_t src_port, dst_port;
    bool syn, ack;
    struct pp_cursor payload; /* UDP only */
};

static inline bool pp_parse_transport(struct pp_cursor *cursor, struct pp_packet *packet)
{
    packet->src_port = (uint16_t)pp_read(cursor, 2);
    packet->dst_port = (uint16_t)pp_read(cursor, 2);
    if (packet->protocol == PP_PROTO_UDP) {
        pp_take(cursor, 4);
        packet->payload = *cursor;
        return !cursor->failed;
    }
    pp_take(cursor, 9);
    uint64_t flags = pp_read(cursor, 1);
    packet->syn = flags & 0x02;
    packet->ack = flags & 0x10;
    return packet->protocol == PP_PROTO_TCP && !cursor->failed;
}

/* False for any other frame, a later fragment, or one that is cut short. */
static inline bool pp_parse_packet(const void *frame, size_t length, struct pp_packet *packet)
{
    struct pp_cursor cursor = pp_cursor_over(frame, length);
    *packet = (struct pp_packet){0};
    packet->eth_dst = pp_read(&cursor, 6);
    packet->eth_src = pp_read(&cursor, 6);
    uint64_t eth_type = pp_read(&cursor, 2);
    uint64_t version_and_words = pp_read(&cursor, 1);
    size_t header_length = (version_and_words & 0xf) * 4;
    pp_take(&cursor, 5);
    uint64_t fragment_offset = pp_read(&cursor, 2) & 0x1fff;
    if (eth_type != PP_ETH_IPV4 || version_and_words >> 4 != 4 || header_length < 20 ||
        fragment_offset)
        return false;
    packet->ttl = (uint8_t)pp_read(&cursor, 1);
    packet->protocol = (uint8_t)pp_read(&cursor, 1);
    pp_take(&cursor, 2);
    packet->ip_src = (uint32_t)pp_read(&cursor, 4);
    packet->ip_dst = (uint32_t)pp_read(&cursor, 4);
    pp_take(&cursor, header_length - 20);
    return pp_parse_transport(&cursor, packet);
}

struct pp_address_text {
    char text[16];
};

static inline struct pp_address_text pp_format_address(uint32_t address)
{
    struct pp_address_text out;
    snprintf(out.text, sizeof out.text, "%u.%u.%u.%u", address >> 24, address >> 16 & 0xff,
             address >> 8 & 0xff, address & 0xff);
    return out;
}

/* Dotted text that lives until the end of the statement: for arguments only. */
#define pp_dotted(address) (pp_format_address(address).text)

/* Accepts exactly four decimal parts. Leading zeros are refused: other tools read them as octal. */
static inline bool pp_parse_address(const char *text, uint32_t *address)
{
    *address = 0;
    for (int part = 0; part < 4; part++) {
        const char *start = text;
        uint32_t value = 0;
        while (*text >= '0' && *text <= '9' && text - start < 3)
            value = value * 10 + (uint32_t)(*text++ - '0');
        if (text == start || value > 255 || (*start == '0' && text - start > 1) ||
            *text++ != (part < 3 ? '.' : '\0'))
            return false;
        *address = *address << 8 | value;
    }
    return true;
}

/* ADDRESS:PORT. */
static inline bool pp_parse_endpoint(const char *text, uint32_t *address, uint16_t *port)
{
    char dotted[16];
    char digits[6];
    int used = 0;
    if (sscanf(text, "%15[0-9.]:%5[0-9]%n", dotted, digits, &used) != 2 || text[used])
        return false;
    long number = strtol(digits, NULL, 10);
    *port = (uint16_t)number;
    return number >= 1 && number <= UINT16_MAX && pp_parse_address(dotted, address);
}

#endif
