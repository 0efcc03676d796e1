/* Joining. */
#include "survey.h"
#include "traffic.h"

#include <periplus/memory.h>

#include <signal.h>

static const char *const networks[] = {PAPER_NETWORKS};

TEST_EACH(each_network_boots_with_the_agent, PP_COUNT(networks))
{
    rig_boot(networks[_i], BASIC_MODULES, WITH_AGENT);
    for (int node = 1; node < rig.node_count; node++)
        await(in_touch(node));
    ck_assert(json_is_true(json_object_get(switch_row(rig.nodes[0].address), "root")));
    ck_assert_int_eq(number_at(switch_row(rig.nodes[1].address), "hops"), 1);
}
END_TEST

/* C is the controller, and a digit a switch. */
static const char *const orders[] = {"C012", "210C", "2C10", "02C1"};

TEST_EACH(switches_and_controller_start_in_any_order, PP_COUNT(orders))
{
    rig_wire("0-1 1-2");
    for (const char *next = orders[_i]; *next; next++) {
        if (*next == 'C')
            rig_start_controller(BASIC_MODULES);
        else
            rig_prepare(*next - '0', WITH_AGENT);
    }
    await(network_is_whole());
}
END_TEST

TEST(a_new_leaf_changes_only_the_root_itself_and_one_address_in_its_neighbour)
{
    enum {
        LEAF = 9
    };
    const char *before[LEAF];
    rig_wire(SIMPLE " 7-9");
    rig_start_controller(BASIC_MODULES);
    for (int node = 0; node < LEAF; node++)
        rig_prepare(node, WITH_AGENT);
    await(json_array_size(ask("links")) == 10);
    await_calm();
    for (int node = 0; node < LEAF; node++)
        before[node] = flows_of(node);

    rig_prepare(LEAF, WITH_AGENT);
    await(network_is_whole());
    await_calm();
    assert_contains(flow_changes(0, before[0]), rig.nodes[LEAF].address);
    for (int node = 1; node < LEAF; node++)
        if (node != 7)
            ck_assert_str_eq(flow_changes(node, before[node]), "");
    ck_assert_uint_eq(occurrences(flow_changes(7, before[7]), "table="), 2);
    ck_assert_uint_eq(occurrences(flow_changes(7, before[7]), "table=42"), 2);
}
END_TEST

TEST(a_switch_holds_as_many_flows_in_a_chain_of_15_as_in_one_of_3)
{
    rig_boot("0-1 1-2", BASIC_MODULES, WITH_AGENT);
    await_calm();
    size_t in_three = count_lines(flows_of(1));
    ck_assert_uint_gt(in_three, 20);

    rig_wire("2-3 3-4 4-5 5-6 6-7 7-8 8-9 9-10 10-11 11-12 12-13 13-14");
    rig_prepare(2, WITHOUT_AGENT);
    for (int node = 3; node < rig.node_count; node++)
        rig_prepare(node, WITH_AGENT);
    await(network_is_whole());
    await_calm();
    ck_assert_uint_eq(count_lines(flows_of(1)), in_three);
}
END_TEST

TEST(links_across_a_linux_bridge_work_like_cables)
{
    rig_boot("0=1 1=2 2=3 3=1", BASIC_MODULES, WITH_AGENT);
    transfer(0, 3, 100000);
    transfer(2, 0, 100000);
}
END_TEST

TEST(every_switch_on_a_shared_segment_gets_each_packet_once)
{
    rig_wire("0-1");
    rig_share_segment((int[]){1, 2, 3}, 3);
    rig_boot("2-4 3-5", BASIC_MODULES, WITH_AGENT);
    await_calm();
    struct stream streams[] = {stream_start(4), stream_start(5)};
    await_rounds(1);
    assert_no_loss(streams[0]);
    assert_no_loss(streams[1]);
}
END_TEST

TEST(a_round_costs_one_packet_out_and_a_packet_in_for_each_crossing)
{
    rig_boot(B4, BASIC_MODULES, WITH_AGENT);
    await_calm();
    long expected = 2L * rig.link_count - (rig.node_count - 1);
    long reports = 0;
    long outs = 0;
    /* Readings are taken between rounds: those that a round overlaps are taken again. */
    for (int reading = 0; reading < 2; reading++) {
        long rounds;
        long ins_now;
        long outs_now;
        long local;
        await_rounds(2);
        await((rounds = counter("cadv", "rounds"), usleep(300000),
               ins_now = counter("core", "packet-ins"), outs_now = counter("core", "packet-outs"),
               local = counter("cadv", "local-adverts"), rounds == counter("cadv", "rounds")));
        /* Now and then a link is asked directly, at the cost of one of each. */
        ins_now -= local;
        outs_now -= local;
        if (reading) {
            ck_assert_int_eq(ins_now - rounds * expected, reports);
            ck_assert_int_eq(outs_now - rounds, outs);
        }
        reports = ins_now - rounds * expected;
        outs = outs_now - rounds;
    }
}
END_TEST

TEST(fast_rounds_cause_no_storm)
{
    rig_boot(MESH, ROUTING_MODULES "module policy-uniform {}\nmodule cadv {}\n", WITH_AGENT);
    long reports = counter("cadv", "reports");
    long sent = counter("cadv", "local-adverts");
    long rounds = counter("cadv", "rounds");
    ck_assert_int_eq(controller_reload(ROUTING_MODULES
                                       "module policy-uniform {}\nmodule cadv { period-ms = 20 }")
                         .status,
                     0);
    await_rounds(150);
    reports = counter("cadv", "reports") - reports;
    sent = counter("cadv", "local-adverts") - sent;
    rounds = counter("cadv", "rounds") - rounds;
    ck_assert_int_le(reports, (rounds + 2) * (2L * rig.link_count - (rig.node_count - 1)) + sent);
    ck_assert_int_gt(reports, rounds);
}
END_TEST

TEST(a_stopped_controller_leaves_the_switches_forwarding)
{
    rig_boot("0-1 1-2", BASIC_MODULES, WITH_AGENT);
    ck_assert_int_eq(controller_stop(SIGTERM), 0);
    transfer(0, 2, 100000);
}
END_TEST
