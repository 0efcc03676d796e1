#include <periplus/packet.h>

#include "support/suite.h"

#include <periplus/memory.h>

#define ETHERNET "\x02\0\0\0\0\x01\x02\0\0\0\0\x02\x08\0"
#define ADDRESSES "\x0a\x4d\0\x05\x0a\x4d\xff\xfe"

/* A SYN from port 40000 to 6653, as far as its flags. The IP header has one word of options. */
static const char syn[] = ETHERNET "\x46\0\0\x2c\0\0\x40\0\x40\x06\0\0" ADDRESSES "\x01\x01\x01\0"
                                   "\x9c\x40\x19\xfd\0\0\0\0\0\0\0\0\x50\x02";
static const char datagram[] =
    ETHERNET "\x45\0\0\x1e\0\0\0\0\x01\x11\0\0" ADDRESSES "\xd9\x03\xd9\x04\0\x0a\0\0hi";

TEST(a_cursor_stays_failed)
{
    struct pp_cursor cursor = pp_cursor_over("\x01\x02\x03", 3);
    ck_assert(pp_read(&cursor, 2) == 0x0102 && !cursor.failed);
    ck_assert(pp_read(&cursor, 2) == 0 && cursor.failed);
    ck_assert(pp_read(&cursor, 1) == 0 && pp_take(&cursor, 0).failed);
}
END_TEST

TEST(numbers_are_written_big_endian)
{
    uint8_t bytes[12];
    ck_assert_ptr_eq(pp_write(pp_write(bytes, 0x010203, 2), 0x0405, 10), bytes + 12);
    ck_assert_mem_eq(bytes, "\x02\x03\0\0\0\0\0\0\0\0\x04\x05", 12);
}
END_TEST

TEST(tcp_is_found_after_ip_options)
{
    struct pp_packet packet;
    ck_assert(pp_parse_packet(syn, sizeof syn - 1, &packet));
    ck_assert(packet.eth_dst == 0x020000000001 && packet.eth_src == 0x020000000002);
    ck_assert(packet.ip_src == 0x0a4d0005 && packet.ip_dst == 0x0a4dfffe && packet.ttl == 64);
    ck_assert(packet.protocol == PP_PROTO_TCP && packet.syn && !packet.ack);
    ck_assert(packet.src_port == 40000 && packet.dst_port == 6653);
}
END_TEST

TEST(udp_gives_its_payload)
{
    struct pp_packet packet;
    ck_assert(pp_parse_packet(datagram, sizeof datagram - 1, &packet));
    ck_assert(packet.protocol == PP_PROTO_UDP && packet.dst_port == 55556 && !packet.syn);
    ck_assert_uint_eq(packet.payload.left, 2);
    ck_assert_mem_eq(packet.payload.at, "hi", 2);
}
END_TEST

static void refuse_shorter_than(const char *frame, size_t enough)
{
    for (size_t length = 0; length < enough; length++) {
        void *part = pp_duplicate(frame, length);
        bool parsed = pp_parse_packet(part, length, &(struct pp_packet){0});
        free(part);
        ck_assert_msg(!parsed, "accepted %zu bytes", length);
    }
}

TEST(a_frame_cut_short_is_refused)
{
    refuse_shorter_than(syn, sizeof syn - 1);
    refuse_shorter_than(datagram, sizeof datagram - sizeof "hi");
}
END_TEST

static const struct {
    size_t offset;
    uint8_t value;
    const char *makes;
} changes[] = {
    {12, 0x81, "a VLAN tag"},        {14, 0x66, "IP version 6"},  {14, 0x44, "too short a header"},
    {14, 0x4f, "too long a header"}, {21, 1, "a later fragment"}, {23, 1, "ICMP"},
};

TEST_EACH(other_frames_are_refused, PP_COUNT(changes))
{
    uint8_t frame[sizeof syn];
    memcpy(frame, syn, sizeof syn);
    frame[changes[_i].offset] = changes[_i].value;
    ck_assert_msg(!pp_parse_packet(frame, sizeof frame, &(struct pp_packet){0}), "accepted %s",
                  changes[_i].makes);
}
END_TEST

TEST(an_address_is_four_decimal_parts)
{
    static const char *const bad[] = {"",         "1.2.3",    "1.2.3.", "1.2.3.4.5",  "1.2.3.256",
                                      "1.2.3.04", "1.2.3.4 ", "1..3.4", "1.2.3.1000", "-1.2.3.4"};
    uint32_t address;
    ck_assert(pp_parse_address("10.0.255.9", &address) && address == 0x0a00ff09);
    ck_assert_int_eq(strcmp(pp_dotted(address), "10.0.255.9"), 0);
    ck_assert_int_eq(strcmp(pp_dotted(UINT32_MAX), "255.255.255.255"), 0);
    for (size_t i = 0; i < PP_COUNT(bad); i++)
        ck_assert_msg(!pp_parse_address(bad[i], &address), "accepted \"%s\"", bad[i]);
}
END_TEST
