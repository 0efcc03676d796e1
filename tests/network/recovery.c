/* Coming back from what no graph survives. */
#include "survey.h"
#include "traffic.h"

#include <signal.h>

#define FULL \
    PROTECTING_MODULES "module bfd { interval-ms = 100 }\nmodule itd {}\nmodule restoration {}\n"
#define RING "0-1 1-2 2-3 3-4 4-5 5-6 6-7 7-0"

static void boot(const char *edges)
{
    rig_boot(edges, FULL, WITH_AGENT);
    await(bfd_is_up());
    await_calm();
}

TEST_EACH(a_ring_cut_twice_and_repaired_elsewhere_is_managed_again, 2)
{
    boot(RING);
    link_set_silent(rig_link(6, 7), true);
    await(!strcmp(path_of(6, "up"), "6 5 4 3 2 1 0"));
    await_calm();
    link_set_silent(rig_link(1, 2), true);
    await(_i ? is_in_state(4, "lost") : link_is(rig_link(1, 2), "down"));
    link_set_silent(rig_link(6, 7), false);
    for (int node = 1; node < rig.node_count; node++)
        await(in_touch(node));
    await(all_are_managed());
    ck_assert_str_eq(path_of(2, "down"), "0 7 6 5 4 3 2");
}
END_TEST

TEST(a_partition_heals_by_itself)
{
    boot(SIMPLE);
    switch_set_dead(1, true);
    await(is_in_state(4, "lost"));
    switch_set_dead(1, false);
    await(network_is_whole() && bfd_is_up());
}
END_TEST

TEST(a_restarted_controller_takes_over_with_no_loss)
{
    boot(SIMPLE);
    struct stream stream = stream_start(4);
    controller_stop(SIGKILL);
    rig_start_controller(FULL "rediscovery-s = 3");
    await(network_is_whole() && bfd_is_up());
    await_rounds(4);
    assert_no_loss(stream);
    assert_lacks(controller_log(), "BFD is down");
}
END_TEST

TEST(a_controller_whose_root_restarted_with_it_takes_over)
{
    boot(SIMPLE);
    controller_stop(SIGKILL);
    rig_kill_ovs(0);
    rig_start_ovs(0);
    rig_start_controller(FULL);
    await(network_is_whole() && bfd_is_up());
    await(in_touch(4));
}
END_TEST

static bool has_no_trace_of_detectors(int node)
{
    return !strstr(on(node, "ovs-vsctl", "--columns=bfd", "list", "Interface"), "=") &&
           !strstr(on(node, "ovs-vsctl", "--columns=external_ids", "list", "Interface"), "owner") &&
           !strstr(flows_of(node), "table=44");
}

TEST(a_controller_restarted_without_the_detectors_removes_them)
{
    boot("0-1 1-2 2-0");
    ck_assert(!has_no_trace_of_detectors(1));
    struct stream stream = stream_start(2);
    controller_stop(SIGTERM);
    rig_start_controller(PROTECTING_MODULES "module restoration {}\nrediscovery-s = 3");
    for (int node = 0; node < rig.node_count; node++)
        await(has_no_trace_of_detectors(node));
    await(network_is_whole());
    assert_no_loss(stream);
}
END_TEST
