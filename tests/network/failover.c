/* Failures. The detectors are slower here than in the field, so that a busy machine raises no
 * false alarm; the lab's benchmark measures times. */
#include "survey.h"
#include "traffic.h"

#include <periplus/memory.h>

#include <signal.h>

#define BFD "module bfd { interval-ms = 100 }\n"
#define ITD "module itd {}\n"
#define RESTORATION "module restoration {}\n"

static void boot(const char *edges, const char *config)
{
    rig_boot(edges, config, WITH_AGENT);
    if (strstr(config, "bfd"))
        await(bfd_is_up());
    await_calm();
}

static void freeze_controller(void)
{
    ck_assert_int_eq(kill(controller_pid(), SIGSTOP), 0);
}

static const char *const detectors[] = {BFD, ITD, BFD ITD};

TEST_EACH(each_detector_routes_round_a_dead_switch_with_no_new_flows, PP_COUNT(detectors))
{
    boot(SIMPLE, format(BASIC_MODULES "%s", detectors[_i]));
    long bundles = counter("core", "bundles");
    long sessions = all_sessions();
    /* The dead switch's host lives on, and that must not pass for life. */
    for (int far = 1; far <= 7; far += 6)
        process_start((struct launch){ARGV("ping", "-6", "-i", "0.2", "-w", "120",
                                           format("ff02::1%%%s", rig_link(6, far)->name)),
                                      .out = "chatter", .netns = rig.nodes[6].netns});
    switch_set_dead(6, true);
    await(in_touch(7));
    assert_that(counter("core", "bundles") == bundles && all_sessions() == sessions);
}
END_TEST

TEST(with_no_detector_a_silent_link_is_left_to_restoration)
{
    boot("0-1 1-2 2-3 3-0", BASIC_MODULES RESTORATION);
    link_set_silent(rig_link(0, 1), true);
    await(link_is(rig_link(0, 1), "down") && in_touch(1) && all_are_managed());
    ck_assert_str_eq(path_of(1, "down"), "0 3 2 1");
}
END_TEST

static bool itd_abstains(int node)
{
    return !strstr(on(node, "ovs-ofctl", "-O", "OpenFlow13", "dump-flows", "periplus0", "table=45"),
                   "cookie");
}

TEST(the_cascade_is_survived_both_ways_while_the_controller_is_frozen)
{
    boot(SIMPLE, PROTECTING_MODULES BFD ITD RESTORATION);
    freeze_controller();
    await(itd_abstains(1) && itd_abstains(4));
    int capture = capture_start(4, rig_link(4, 8)->name);
    ck_assert(in_touch(4) && !capture_has_graph(capture));
    switch_set_dead(5, true);
    switch_set_dead(7, true);
    await(in_touch(4));
    ck_assert(capture_has_graph(capture));
}
END_TEST

TEST_EACH(the_papers_cascade_needs_two_alternatives_or_restoration, 2)
{
    boot(SIMPLE,
         format(ROUTING_MODULES
                "module cadv {}\nmodule policy-uniform { first-hop = %d }\n" BFD ITD RESTORATION,
                _i + 1));
    if (_i)
        freeze_controller();
    switch_set_dead(5, true);
    switch_set_dead(7, true);
    await(reaches(4, 0));
}
END_TEST

static void await_touch_with_all_but(int dead)
{
    for (int node = 1; node < rig.node_count; node++)
        await(node == dead || in_touch(node));
}

static bool links_are_down_at(int node)
{
    for (const struct rig_link *link = rig.links; link < rig.links + rig.link_count; link++)
        if ((link->a == node || link->b == node) && !link_is(link, "down"))
            return false;
    return true;
}

/* With the controller frozen, only the graphs can do it. */
static void await_failover(int dead)
{
    for (int node = 1; node < rig.node_count; node++)
        eventually(PATIENCE_S, node == dead || in_touch(node), "node %d has not failed over", node);
    ck_assert_int_eq(kill(controller_pid(), SIGCONT), 0);
}

static const char *const networks[] = {SIMPLE, B4};

/* Link 0-1 and switch 1 cut off every switch, and so are left to the tests of partitions. */
TEST_EACH(no_single_failure_costs_a_connected_switch_its_session, PP_COUNT(networks))
{
    boot(networks[_i], PROTECTING_MODULES BFD ITD "module restoration { hold-s = 0 }");
    long sessions = all_sessions();
    for (const struct rig_link *link = rig.links + 1; link < rig.links + rig.link_count; link++) {
        await_calm();
        freeze_controller();
        link_set_silent(link, true);
        await_failover(0);
        await(link_is(link, "down"));
        await_touch_with_all_but(0);
        link_set_silent(link, false);
        await(network_is_whole() && bfd_is_up());
        assert_that(all_sessions() == sessions);
    }
    for (int node = 2; node < rig.node_count; node++) {
        long others = all_sessions() - sessions_of(node);
        await_calm();
        freeze_controller();
        switch_set_dead(node, true);
        await_failover(node);
        await(links_are_down_at(node));
        await_touch_with_all_but(node);
        switch_set_dead(node, false);
        await(network_is_whole() && bfd_is_up());
        assert_that(all_sessions() - sessions_of(node) == others);
    }
}
END_TEST

TEST(turning_bfd_on_restoration_and_repair_drop_no_packet)
{
    rig_boot(SIMPLE, PROTECTING_MODULES BFD ITD RESTORATION, WITH_AGENT);
    struct stream stream = stream_start(7);
    await(bfd_is_up());
    assert_no_loss(stream);
    assert_lacks(controller_log(), "BFD is down");
    await_calm();

    freeze_controller();
    link_set_silent(rig_link(6, 7), true);
    stream = stream_start(7);
    ck_assert_int_eq(kill(controller_pid(), SIGCONT), 0);
    await(!strcmp(path_of(7, "up"), "7 4 5 1 0"));
    await_calm();
    link_set_silent(rig_link(6, 7), false);
    await(!strcmp(path_of(7, "up"), "7 6 1 0"));
    await_calm();
    assert_no_loss(stream);
}
END_TEST

TEST(itd_finds_traffic_on_every_port_of_an_idle_network)
{
    boot(B4, PROTECTING_MODULES ITD);
    for (int round = 0; round < 3; round++, await_rounds(1)) {
        int live = 0;
        for (int node = 0; node < rig.node_count; node++) {
            const char *flows =
                on(node, "ovs-ofctl", "-O", "OpenFlow13", "dump-flows", "periplus0", "table=44");
            for (; (flows = strstr(flows, "reg7=0x")); flows++)
                live += strncmp(flows, "reg7=0xfffe", strlen("reg7=0xfffe")) != 0;
        }
        ck_assert_int_eq(live, 2L * rig.link_count);
    }
}
END_TEST

TEST(a_flapping_link_is_held)
{
    boot("0-1 1-2 2-0", PROTECTING_MODULES "module restoration { hold-s = 300 }");
    const struct rig_link *link = rig_link(0, 1);
    for (int flap = 0; flap < 100 && !*text_at(link_row(link), "held"); flap++) {
        link_set_carrier(link, false);
        await(link_is(link, "down"));
        link_set_carrier(link, true);
        await(link_is(link, "up"));
    }
    assert_contains(text_at(link_row(link), "held"), "it flaps");
    await_calm();
    assert_that(link_is(link, "up") && !strcmp(path_of(1, "down"), "0 2 1"));
    await(in_touch(1));
}
END_TEST
