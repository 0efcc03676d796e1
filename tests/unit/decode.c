/* Reading what a switch sends, and what a broken one might. */
#include "openflow/decode.h"

#include "support/scratch.h"
#include "support/suite.h"
#include "unit/ofctl.h"

#include <periplus/memory.h>

/* Bodies in hexadecimal. "N*" stands for N zero bytes. */
#define PORT(number, config, state) \
    number " 4* 020000000007 2* 65746831 12* " config " " state " 24*"
#define LIVE_PORT PORT("00000007", "00000000", "00000004")
#define MATCH_PORT_7 "0001 000c 80000004 00000007 4*"
#define PACKET_IN(match) "ffffffff 000e 01 03 8* " match " 2* ffffffffffff 020000000001 88b5"
#define FLOW(length, rest) length " 1e 00 8* 00c8 10* d123456789abcdef 16* " rest
#define NOTE "0004 0018 4* ffff 0010 00002320 0008 0102 4*"
#define NOTED_FLOW FLOW("0058", MATCH_PORT_7 NOTE)

static const struct sample {
    enum of_type type;
    const char *body;
    size_t shortest; /* the least of the body that still makes sense */
    const char *as_ovs_reads_it;
} samples[] = {
    {OF_FEATURES_REPLY, "0000020000000004 4* fe 11*", 24, "dpid:0000020000000004"},
    {OF_ERROR, "0005 0001 04050008 4*", 4, "OFPFMFC_TABLE_FULL"},
    {OF_PACKET_IN, PACKET_IN(MATCH_PORT_7), 34, "in_port=7 (via action) data_len=14"},
    {OF_PORT_STATUS, "02 7* " LIVE_PORT, 72, "MOD: 7(eth1): addr:02:00:00:00:00:07"},
    {OF_FLOW_REMOVED, "d123456789abcdef 00c8 02 1e 28* " MATCH_PORT_7, 56,
     "in_port=7 reason=delete table_id=30 cookie:0xd123456789abcdef"},
    {OF_EXPERIMENTER, "4f4e4600 000008fc 00000009 0005 0003", 14, "type=COMMIT_REPLY"},
    {OF_MULTIPART_REPLY, "000d 0000 4* " LIVE_PORT, 72, "state:      LIVE"},
    {OF_MULTIPART_REPLY, "0001 0000 4* " NOTED_FLOW, 96,
     "priority=200,in_port=7 actions=note:01.02.00.00.00.00"},
    {OF_MULTIPART_REPLY, "0000 0000 4* 800* 6869 254*", 1064, "DP Description: hi"},
    {OF_HELLO, "0001 0008 00000010", 8, "version bitmap: 0x04"},
};

/* In an allocation of just that size, so that the sanitizer sees any read beyond it. */
static struct pp_cursor exactly(const void *bytes, size_t length)
{
    return pp_cursor_over(keep(pp_duplicate(bytes, length)), length);
}

static struct pp_cursor hex(const char *text)
{
    struct buffer bytes = {0};
    while (*(text += strspn(text, " "))) {
        size_t digits = strspn(text, "0123456789");
        bool zeros = text[digits] == '*';
        if (zeros)
            buffer_zeros(&bytes, strtoul(text, NULL, 10));
        else
            buffer_number(&bytes, strtoul((char[]){text[0], text[1], 0}, NULL, 16), 1);
        text += zeros ? digits + 1 : 2;
    }
    struct pp_cursor result = exactly(bytes.data, bytes.length);
    buffer_free(&bytes);
    return result;
}

static bool read_reply(struct pp_cursor body)
{
    unsigned what;
    bool more;
    char text[32];
    if (!of_read_multipart(&body, &what, &more))
        return false;
    if (what == OF_MULTIPART_PORTS)
        return of_read_port(&body, &(struct pp_port){0});
    if (what == OF_MULTIPART_FLOWS)
        return of_read_flow(&body, &(uint64_t){0}, &(struct pp_found_flow){0});
    return of_read_description(&body, text, sizeof text);
}

static bool read_body(enum of_type type, struct pp_cursor body)
{
    bool flag;
    switch (type) {
    case OF_HELLO:
        return of_read_hello((struct of_message){.version = 1, .body = body}, &flag) && flag;
    case OF_FEATURES_REPLY:
        return of_read_features(body, &(uint64_t){0});
    case OF_ERROR:
        return of_read_error(body, &(struct error){0});
    case OF_PACKET_IN:
        return of_read_packet_in(body, &(uint16_t){0}, &(struct pp_cursor){0});
    case OF_PORT_STATUS:
        return of_read_port_status(body, &(struct pp_port){0}, &flag);
    case OF_FLOW_REMOVED:
        return of_read_flow_removed(body, &(uint64_t){0});
    case OF_EXPERIMENTER:
        return of_read_bundle_step(body, &(unsigned){0});
    default:
        return read_reply(body);
    }
}

TEST_EACH(the_samples_are_real_openflow, PP_COUNT(samples))
{
    struct pp_cursor body = hex(samples[_i].body);
    struct buffer message = {0};
    buffer_number(&message, OF_VERSION << 8 | samples[_i].type, 2);
    buffer_number(&message, OF_HEADER_LENGTH + body.left, 2);
    buffer_zeros(&message, 4);
    buffer_bytes(&message, body.at, body.left);
    assert_contains(ofctl_decode(&message), samples[_i].as_ovs_reads_it);
    buffer_free(&message);
}
END_TEST

TEST_EACH(every_truncation_is_noticed, PP_COUNT(samples))
{
    struct pp_cursor body = hex(samples[_i].body);
    for (size_t length = 0; length <= body.left; length++)
        ck_assert_msg(read_body(samples[_i].type, exactly(body.at, length)) ==
                          (length >= samples[_i].shortest),
                      "misjudged at %zu bytes of %zu", length, body.left);
}
END_TEST

TEST(a_message_is_taken_only_when_whole)
{
    struct pp_cursor two = hex("04 02 000a 00000007 abcd  04 15 0008 00000008");
    struct of_message message;
    for (size_t length = 0; length < 10; length++) {
        struct pp_cursor part = exactly(two.at, length);
        ck_assert_int_eq(of_next_message(&part, &message), OF_FRAME_PARTIAL);
        ck_assert(part.left == length && !part.failed);
    }
    ck_assert_int_eq(of_next_message(&two, &message), OF_FRAME_WHOLE);
    ck_assert(message.version == 4 && message.type == OF_ECHO_REQUEST && message.xid == 7);
    ck_assert(message.body.left == 2 && pp_read(&message.body, 2) == 0xabcd);
    ck_assert_int_eq(of_next_message(&two, &message), OF_FRAME_WHOLE);
    ck_assert(message.type == OF_BARRIER_REPLY && message.body.left == 0 && two.left == 0);
}
END_TEST

TEST_EACH(a_length_shorter_than_the_header_breaks_the_stream, OF_HEADER_LENGTH)
{
    struct pp_cursor stream = hex(format("04 02 %04x 12*", _i));
    ck_assert_int_eq(of_next_message(&stream, &(struct of_message){0}), OF_FRAME_BROKEN);
}
END_TEST

static bool agrees(uint8_t version, const char *elements)
{
    bool compatible;
    ck_assert(of_read_hello((struct of_message){version, .body = hex(elements)}, &compatible));
    return compatible;
}

TEST(a_hellos_bitmap_outranks_its_version)
{
    ck_assert(agrees(4, "") && agrees(6, "") && !agrees(1, ""));
    ck_assert(agrees(6, "0001 0008 00000052") && !agrees(6, "0001 0008 00000042"));
    ck_assert(!agrees(6, "0099 0005 ff 3*  0001 0008 00000040"));
    ck_assert(agrees(4, "0099 0005 ff"));
}
END_TEST

TEST(identities_and_steps_are_read)
{
    uint64_t number;
    unsigned step;
    ck_assert(of_read_features(hex("8000020000000004 16*"), &number));
    ck_assert_uint_eq(number, 0x8000020000000004);
    ck_assert(of_read_flow_removed(hex("d123456789abcdef 32* " MATCH_PORT_7), &number));
    ck_assert_uint_eq(number, 0xd123456789abcdef);
    ck_assert(of_read_bundle_step(hex("4f4e4600 000008fc 4* 0005 0003"), &step));
    ck_assert_uint_eq(step, OF_BUNDLE_COMMITTED);
    ck_assert(!of_read_bundle_step(hex("00002320 000008fc 4* 0005 0003"), &step));
    ck_assert(!of_read_bundle_step(hex("4f4e4600 000008fd 4* 0005 0003"), &step));
}
END_TEST

static const char *error_in(const char *body)
{
    struct error description;
    ck_assert(of_read_error(hex(body), &description));
    return format("%s", description.text);
}

TEST(errors_are_put_in_words)
{
    ck_assert_str_eq(error_in("0005 0001"), "the table is full (OpenFlow error type 5, code 1)");
    ck_assert_str_eq(error_in("0004 0009"), "bad match (OpenFlow error type 4, code 9)");
    ck_assert_str_eq(error_in("0006 0000"), "failure (OpenFlow error type 6, code 0)");
    assert_contains(error_in("ffff 08fc 4f4e4600"), "an extension failed");
}
END_TEST

static uint16_t port_of_arrival(const char *body)
{
    uint16_t port;
    struct pp_cursor frame;
    ck_assert(of_read_packet_in(hex(body), &port, &frame));
    ck_assert(frame.left == 14 && pp_read(&frame, 6) == 0xffffffffffff);
    return port;
}

TEST(a_packet_in_gives_its_port_and_frame)
{
    ck_assert_uint_eq(port_of_arrival(PACKET_IN(MATCH_PORT_7)), 7);
    ck_assert_uint_eq(port_of_arrival(PACKET_IN("0001 0014 00010004 4* 80000004 fffffffe 4*")),
                      PP_PORT_LOCAL);
    ck_assert_uint_eq(port_of_arrival(PACKET_IN("0001 000c 80000004 00010007 4*")), PP_PORT_NONE);
    ck_assert_uint_eq(port_of_arrival(PACKET_IN("0001 0004 4*")), PP_PORT_NONE);
}
END_TEST

static struct pp_port port_in(const char *entry)
{
    struct pp_port port;
    struct pp_cursor entries = hex(entry);
    ck_assert(of_read_port(&entries, &port) && entries.left == 0);
    return port;
}

TEST(a_port_is_live_only_with_carrier)
{
    struct pp_port port = port_in(LIVE_PORT);
    ck_assert(port.number == 7 && port.mac == 0x020000000007 && port.carrier && port.live);
    ck_assert_str_eq(port.name, "eth1");
    port = port_in(PORT("fffffffe", "00000000", "00000000"));
    ck_assert(port.number == PP_PORT_LOCAL && port.carrier && !port.live);
    port = port_in(PORT("00000007", "00000001", "00000004"));
    ck_assert(!port.carrier && !port.live);
    port = port_in(PORT("00000007", "00000000", "00000005"));
    ck_assert(!port.carrier && !port.live);
}
END_TEST

TEST_EACH(a_port_status_tells_removal_from_change, 3)
{
    struct pp_port port;
    bool removed;
    ck_assert(of_read_port_status(hex(format("%02x 7* " LIVE_PORT, _i)), &port, &removed));
    ck_assert(port.number == 7 && removed == (_i == 1));
}
END_TEST

TEST(names_are_ended_and_made_printable)
{
    ck_assert_str_eq(port_in("16* 1bff6161616161616161616161616161 32*").name, "??aaaaaaaaaaaaa");
    char text[4];
    struct pp_cursor description = hex("800* 610a626364 251*");
    ck_assert(of_read_description(&description, text, sizeof text));
    ck_assert_str_eq(text, "a?b");
}
END_TEST

TEST(flows_are_read_one_after_another)
{
    struct pp_cursor body = hex("0001 0001 4* " NOTED_FLOW " " FLOW("0038", "0001 0004 4*"));
    struct pp_found_flow flow;
    uint64_t cookie;
    unsigned what;
    bool more;
    ck_assert(of_read_multipart(&body, &what, &more) && what == OF_MULTIPART_FLOWS && more);
    ck_assert(of_read_flow(&body, &cookie, &flow));
    ck_assert(cookie == 0xd123456789abcdef && flow.stage == 30 && flow.priority == 200);
    ck_assert_uint_eq(flow.note_length, 6);
    ck_assert_mem_eq(flow.note, "\x01\x02\0\0\0\0", 6);
    ck_assert(of_read_flow(&body, &cookie, &flow) && flow.note_length == 0 && body.left == 0);
}
END_TEST

static const char *const flows_with_no_usable_note[] = {
    FLOW("0058", MATCH_PORT_7 " 0004 0018 4* 0000 0010 00000001 8*"),
    FLOW("0058", MATCH_PORT_7 " 0003 0018 4* ffff 0010 00002320 0008 6*"),
    FLOW("0070", MATCH_PORT_7 " 0004 0030 4* ffff 0028 00002320 0008 30*"),
    FLOW("0058", MATCH_PORT_7 " 0004 0018 4* ffff 0018 00002320 0008 6*"),
    FLOW("0058", MATCH_PORT_7 " 0004 0018 4* ffff 0000 00002320 0008 6*"),
    FLOW("0058", MATCH_PORT_7 " 0004 ffff 4* ffff 0010 00002320 0008 6*"),
};

TEST_EACH(only_a_leading_note_that_fits_is_kept, PP_COUNT(flows_with_no_usable_note))
{
    struct pp_cursor entries = hex(flows_with_no_usable_note[_i]);
    struct pp_found_flow flow;
    ck_assert(of_read_flow(&entries, &(uint64_t){0}, &flow));
    ck_assert_uint_eq(flow.note_length, 0);
}
END_TEST

/* Each body has one length left open, and is tried with values that cannot be true. */
static const struct {
    enum of_type type;
    const char *before, *after;
} open_lengths[] = {
    {OF_HELLO, "0001", "00000010"},
    {OF_PACKET_IN, "16* 0001", "80000004 00000007 20*"},
    {OF_PACKET_IN, "16* 0001 000c 8000", "00000007 20*"},
    {OF_FLOW_REMOVED, "40* 0001", "80000004 00000007 4*"},
    {OF_MULTIPART_REPLY, "0001 6*", "46* " MATCH_PORT_7},
    {OF_MULTIPART_REPLY, "0001 6* 0040 46* 0001", "80000004 00000007 4*"},
};

TEST_EACH(lying_lengths_are_refused, PP_COUNT(open_lengths))
{
    static const unsigned lies[] = {1, 2, 3, 0x80, 0xff, 0x7fff, 0xffff};
    for (size_t i = 0; i < PP_COUNT(lies); i++) {
        char *body = format("%s %04x %s", open_lengths[_i].before, lies[i], open_lengths[_i].after);
        ck_assert_msg(!read_body(open_lengths[_i].type, hex(body)), "accepted: %s", body);
    }
}
END_TEST

TEST(a_length_of_zero_does_not_stall_a_list)
{
    ck_assert(!read_body(OF_HELLO, hex("0001 0008 00000010  0099 0000 4*")));
    ck_assert(!read_body(OF_PACKET_IN, hex(PACKET_IN("0001 0000 4*"))));
    ck_assert(!read_reply(hex("0001 6* " FLOW("0000", MATCH_PORT_7))));
}
END_TEST
