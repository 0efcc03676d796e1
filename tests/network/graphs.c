/* What rides the graphs. */
#include "survey.h"
#include "traffic.h"

#include <periplus/packet.h>
#include <periplus/pipeline.h>

#include <signal.h>

enum {
    MEGABYTE = 1 << 20
};

/* Whether the frame is NSH, round IPv4, round TCP to or from the OpenFlow port, round a message. */
static bool is_openflow_in_nsh(const uint8_t *frame, size_t length)
{
    enum {
        NEXT_IS_IPV4 = 1,
        NEXT_IS_NSH = 4,
        OPENFLOW_13 = 4
    };
    struct pp_cursor at = pp_cursor_over(frame, length);
    pp_take(&at, 12);
    uint64_t next = pp_read(&at, 2) == PP_ETH_NSH ? NEXT_IS_NSH : 0;
    while (next == NEXT_IS_NSH) {
        next = pp_read(&at, 4) & 0xff;
        pp_take(&at, PP_HEADER_BYTES - 4);
    }
    pp_take(&at, 9);
    bool tcp = pp_read(&at, 1) == PP_PROTO_TCP;
    pp_take(&at, 10);
    uint64_t ports = pp_read(&at, 4);
    pp_take(&at, 8);
    pp_take(&at, (pp_read(&at, 1) >> 4) * 4 - 13);
    return next == NEXT_IS_IPV4 && tcp && (ports >> 16 == 6653 || (ports & 0xffff) == 6653) &&
           pp_read(&at, 1) == OPENFLOW_13;
}

static bool captures_openflow_in_nsh(int capture)
{
    uint8_t frame[2048];
    for (size_t length; (length = capture_next(capture, frame, sizeof frame));)
        if (is_openflow_in_nsh(frame, length))
            return true;
    return false;
}

TEST(openflow_crosses_a_link_inside_nsh)
{
    rig_boot("0-1 1-2", BASIC_MODULES, WITH_AGENT);
    int capture = capture_start(1, rig_link(1, 2)->name);
    await(captures_openflow_in_nsh(capture));
}
END_TEST

TEST(a_megabyte_crosses_linear_each_way)
{
    rig_boot(LINEAR, BASIC_MODULES, WITH_AGENT);
    assert_contains(on(1, "ip", "link", "show", rig_link(1, 2)->name), "mtu 1500");
    transfer(0, 15, MEGABYTE);
    transfer(15, 0, MEGABYTE);
    on(0, "ping", "-c", "1", "-w", "30", "-s", "4000", rig.nodes[15].address);
    on(15, "ping", "-c", "1", "-w", "30", ANYCAST);
}
END_TEST

TEST(a_pulled_cable_leaves_the_switch_on_its_alternative)
{
    rig_boot(SIMPLE, BASIC_MODULES, WITH_AGENT);
    await_calm();
    ck_assert_str_eq(path_of(7, "down"), "0 1 6 7");
    long sessions = sessions_of(7);
    const char *root_flows = flows_of(0);
    link_set_carrier(rig_link(6, 7), false);
    await(link_is(rig_link(6, 7), "down"));
    transfer(0, 7, MEGABYTE);
    transfer(7, 0, MEGABYTE);
    await_calm();
    ck_assert_str_eq(flow_changes(0, root_flows), "");
    assert_that(is_in_state(7, "managed") && sessions_of(7) == sessions);
}
END_TEST

TEST(graphs_of_several_headers_carry_full_packets_round_each_failure)
{
    rig_boot(
        "0-1 1-2 2-3 3-4 4-5 5-6 6-7 7-8 8-9 9-10 10-11 11-12 12-13 13-14 14-15 15-16 16-17 17-0",
        BASIC_MODULES, WITH_AGENT);
    await_calm();
    ck_assert_str_eq(path_of(8, "down"), "0 1 2 3 4 5 6 7 8");
    ck_assert_int_ge(
        number_at(json_object_get(ask("route", rig.nodes[8].address), "down"), "header_bytes"),
        4L * PP_HEADER_BYTES);
    for (int near = 0; near < 8; near += 3) {
        const struct rig_link *link = rig_link(near, near + 1);
        link_set_carrier(link, false);
        await(link_is(link, "down"));
        transfer(0, 8, 50000);
        transfer(8, 0, 50000);
        link_set_carrier(link, true);
        await(network_is_whole());
    }
}
END_TEST

TEST(slots_past_the_twelfth_and_parallel_links_work)
{
    for (int i = 0; i < 26; i++)
        rig_wire("1-3");
    rig_boot("0-1 1-2 1-2", BASIC_MODULES, WITH_AGENT);
    for (int i = 0; i < 25; i++)
        link_set_carrier(&rig.links[i], false);
    link_set_carrier(rig_link(1, 2), false);
    await(in_touch(2));
    await(in_touch(3));
}
END_TEST

/* No smaller ring needs its hops to share an alternative. The controller is stopped, so that only
 * the graphs can help. */
TEST(hops_of_a_long_ring_share_their_way_round)
{
    enum {
        RING = 24,
        FAR = RING / 2 - 1
    };

    for (int node = 0; node < RING; node++)
        rig_wire(format("%d-%d", node, (node + 1) % RING));
    rig_boot("",
             ROUTING_MODULES
             "module policy-uniform {}\nmodule cadv { period-ms = 2000 }\nsession-timeout-s = 60",
             WITH_AGENT);
    await_calm();
    const json_t *down = json_object_get(ask("route", rig.nodes[FAR].address), "down");
    assert_contains(text_at(json_array_get(json_object_get(down, "branches"), 0), "symbols"), "ee");
    ck_assert_int_eq(kill(controller_pid(), SIGSTOP), 0);
    for (int near = 1; near < FAR; near += FAR / 3) {
        link_set_carrier(rig_link(near, near + 1), false);
        await(in_touch(FAR));
        transfer(0, FAR, 20000);
        link_set_carrier(rig_link(near, near + 1), true);
    }
    ck_assert_int_eq(kill(controller_pid(), SIGCONT), 0);
}
END_TEST
