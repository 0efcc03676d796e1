#include "bench.h"

#include <periplus/packet.h>
#include <periplus/routing.h>

enum {
    TCP_FRAME = 54,
    SYN = 0x02,
    SYN_ACK = 0x12,
    OPENFLOW = 6653
};
#define ANYCAST 0x0a4dfffe
#define NEWCOMER 0x0a4d0109
/* That of port 2 of the newcomer, in the harness. */
#define NEWCOMER_MAC UINT64_C(0x064d01090002)

static void send_tcp(struct pp_endpoint at, uint32_t from, uint32_t to, uint32_t ports,
                     uint8_t flags, size_t length)
{
    uint8_t frame[TCP_FRAME] = {0};
    pp_write(pp_write(pp_write(frame + 6, NEWCOMER_MAC, 6), PP_ETH_IPV4, 2), 0x45, 1);
    frame[23] = PP_PROTO_TCP;
    pp_write(pp_write(pp_write(frame + 26, from, 4), to, 4), ports, 4);
    frame[47] = flags;
    pp_harness_packet_in(at, frame, length);
}

static void syn(struct pp_endpoint anchor, uint32_t from, uint16_t port)
{
    send_tcp(anchor, from, ANYCAST, (uint32_t)port << 16 | OPENFLOW, SYN, TCP_FRAME);
}

static void answer(uint16_t port)
{
    send_tcp((struct pp_endpoint){sw_of(0), PP_PORT_LOCAL}, ANYCAST, NEWCOMER,
             (uint32_t)OPENFLOW << 16 | port, SYN_ACK, TCP_FRAME);
}

static struct pp_endpoint begin_with_anchor(void)
{
    begin(UNIFORM, "0-1");
    return pp_harness_add_port(sw_of(1), NULL);
}

TEST(a_syn_makes_a_route_for_that_connection_in_the_root_alone)
{
    struct pp_endpoint anchor = begin_with_anchor();
    size_t anchor_bundles = pp_harness_bundles(anchor.sw);
    syn(anchor, NEWCOMER, 4242);
    assert_contains(pp_harness_flows(sw_of(0)), "10.77.1.9,tcp_src=6653,tcp_dst=4242");
    ck_assert_uint_eq(pp_harness_bundles(anchor.sw), anchor_bundles);
    pp_harness_advance(30000);
    assert_lacks(pp_harness_flows(sw_of(0)), "10.77.1.9");
}
END_TEST

TEST(the_answer_waits_for_the_route_whichever_report_comes_first)
{
    struct pp_endpoint anchor = begin_with_anchor();
    pp_harness_stall(sw_of(0), true);
    answer(4242);
    syn(anchor, NEWCOMER, 4242);
    ck_assert_ptr_null(pp_harness_take_packet());
    pp_harness_stall(sw_of(0), false);
    ck_assert_uint_eq(pp_harness_take_packet()->sw, sw_of(0));

    syn(anchor, NEWCOMER, 4243);
    ck_assert_ptr_null(pp_harness_take_packet());
    answer(4243);
    ck_assert_uint_eq(pp_harness_take_packet()->length, TCP_FRAME);
}
END_TEST

TEST(the_syns_source_address_shows_the_upstream_port)
{
    struct pp_endpoint anchor = begin_with_anchor();
    pp_switch_id newcomer = pp_harness_connect("10.77.1.9", false, 1);
    for (int i = 0; i < 3; i++)
        pp_harness_add_port(newcomer, NULL);
    pp_harness_disconnect(newcomer);
    syn(anchor, NEWCOMER, 4242);
    pp_harness_connect("10.77.1.9", false, 4242);
    pp_harness_advance(0);
    ck_assert_uint_eq(end_of(9, 1).port, 2);
    ck_assert_str_eq(text_at(row_of(9), "state"), "managed");
    ck_assert_uint_eq(pp_harness_event_count(PP_EVENT_JOIN_ROUTE_DONE), 1);
}
END_TEST

TEST(strangers_and_short_frames_get_no_route)
{
    struct pp_endpoint anchor = begin_with_anchor();
    syn(anchor, 0xc0a80001, 4242);
    syn(anchor, ANYCAST, 4242);
    for (size_t length = 0; length < 48; length++)
        send_tcp(anchor, NEWCOMER, ANYCAST, 4242U << 16 | OPENFLOW, SYN, length);
    ck_assert_uint_eq(pp_harness_event_count(PP_EVENT_JOIN_ROUTE_WANTED), 0);
}
END_TEST

TEST(a_syn_in_a_managed_switchs_name_leaves_its_route_alone)
{
    begin(UNIFORM, "0-1 0-2");
    syn(pp_harness_add_port(sw_of(1), NULL), 0x0a4d0102, 4242);
    pp_harness_advance(0);
    ck_assert_str_eq(pp_harness_path(2, false), "0 2");
    assert_contains(pp_harness_log(), "claims 10.77.1.2");
}
END_TEST

TEST(a_claim_at_another_port_leaves_a_join_alone)
{
    struct pp_endpoint anchor = begin_with_anchor();

    syn(anchor, NEWCOMER, 4242);
    syn(pp_harness_add_port(sw_of(0), NULL), NEWCOMER, 666);
    assert_contains(pp_harness_flows(sw_of(0)), "tcp_dst=4242");
    syn(anchor, NEWCOMER, 4243);
    assert_lacks(pp_harness_flows(sw_of(0)), "tcp_dst=4242");
}
END_TEST

TEST(pending_joins_are_limited_for_each_port_and_in_all)
{
    begin("module bootstrap { joins-per-port = 3  joins = 5 }\nmodule graph-routing {}\nmodule "
          "policy-uniform {}",
          "0-1");
    for (uint32_t port = 0; port < 2; port++) {
        struct pp_endpoint anchor = pp_harness_add_port(sw_of(1), NULL);
        for (uint32_t i = 0; i < 100; i++)
            syn(anchor, NEWCOMER + i, (uint16_t)(1000 + port));
        ck_assert_uint_eq(pp_harness_event_count(PP_EVENT_JOIN_ROUTE_WANTED), port ? 5 : 3);
    }
    ck_assert_uint_eq(occurrences(pp_harness_log(), "too many are pending"), 2);
    assert_contains(pp_harness_command("counters"), "\"joins-refused\", \"value\": 195");
}
END_TEST

TEST(the_upstream_timeout_is_configurable)
{
    begin("module bootstrap { upstream-timeout-s = 77 }\nmodule graph-routing {}\nmodule "
          "policy-uniform {}",
          "0-1");
    assert_contains(pp_harness_flows(sw_of(1)), "hard_timeout=77");
}
END_TEST

TEST(a_join_that_stalls_is_reported_and_keeps_its_route_while_its_session_lasts)
{
    struct pp_endpoint anchor = begin_with_anchor();

    syn(anchor, NEWCOMER, 4242);
    pp_switch_id sw = pp_harness_connect("10.77.1.9", false, 4242);
    pp_harness_advance(200000);
    ck_assert_uint_eq(
        occurrences(pp_harness_log(),
                    "10.77.1.9 has connected through 10.77.1.1:eth2, and is still not managed"),
        1);
    assert_contains(pp_harness_flows(sw_of(0)), "tcp_dst=4242");
    pp_harness_disconnect(sw);
    pp_harness_advance(1000);
    assert_lacks(pp_harness_flows(sw_of(0)), "tcp_dst=4242");
}
END_TEST

TEST(a_neighbour_that_joins_again_is_answered_at_the_address_that_boot_flows_know)
{
    begin(UNIFORM, "0-1 1-9");
    struct pp_endpoint anchor = end_of(1, 9);
    const char *unicast = "4d01090001";
    assert_contains(pp_harness_flows(anchor.sw), unicast);

    pp_harness_stall(anchor.sw, true);
    syn(anchor, NEWCOMER, 4242);
    assert_lacks(pp_harness_flows(anchor.sw), unicast);
    ck_assert_uint_eq(pp_harness_event_count(PP_EVENT_JOIN_ROUTE_READY), 0);
    pp_harness_stall(anchor.sw, false);
    ck_assert_uint_eq(pp_harness_event_count(PP_EVENT_JOIN_ROUTE_READY), 1);
    pp_harness_advance(30000);
    assert_contains(pp_harness_flows(anchor.sw), unicast);
}
END_TEST

TEST(a_caller_that_never_gets_its_answers_is_reported)
{
    struct pp_endpoint anchor = begin_with_anchor();

    for (uint16_t port = 4242; port < 4248; port++, pp_harness_advance(4000)) {
        assert_lacks(pp_harness_log(), "0x894f");
        syn(anchor, NEWCOMER, port);
        answer(port);
    }
    assert_contains(pp_harness_log(), "passes graphs (EtherType 0x894f)");
}
END_TEST
