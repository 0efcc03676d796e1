/* The agent holds a switch to its flags, whatever comes, goes or is changed behind its back. */
#include "survey.h"
#include "traffic.h"
#include "wiring.h"

#include <periplus/memory.h>

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>

#define WITH_BFD PROTECTING_MODULES "module bfd { interval-ms = 300 }\nmodule restoration {}\n"
#define NODE_1 "--address=10.77.1.1/16", "--controller", ANYCAST
#define SWITCH built("bin/periplus-switch")

static bool has_queues(int node, const char *interface)
{
    return strstr(on(node, "tc", "qdisc", "show", "dev", interface), "htb 5050:");
}

static const char *number_of(int node, const char *interface)
{
    return on(node, "ovs-vsctl", "get", "Interface", interface, "ofport");
}

TEST_EACH(an_adapter_that_appears_late_is_used, 2)
{
    rig_wire("0-1");
    adapter_unplug(rig_link(0, 1), _i);
    rig.flags[_i][0] = "--link-rate=cable0=10mbit";
    rig_start_controller(WITH_BFD);
    rig_prepare_all(WITH_AGENT);
    assert_contains(agent_log(_i), "there is no interface cable0");
    adapter_plug(rig_link(0, 1), _i);
    await(network_is_whole() && bfd_is_up() && in_touch(1) && has_queues(_i, "cable0"));
}
END_TEST

/* The second time, the agent is not there to see it. */
TEST(a_replugged_adapter_is_used_again_as_the_same_port)
{
    rig.flags[1][0] = "--link-rate=cable0=10mbit";
    rig_boot("0-1 1-2", WITH_BFD, WITH_AGENT);
    const char *number = number_of(1, "cable0");
    for (int round = 0; round < 2; round++) {
        if (round)
            rig_stop_agent(1);
        adapter_unplug(rig_link(0, 1), 1);
        await(!in_touch(1));
        adapter_plug(rig_link(0, 1), 1);
        if (round)
            rig_prepare(1, WITH_AGENT);
        await(in_touch(2) && network_is_whole() && bfd_is_up() && has_queues(1, "cable0"));
        ck_assert_str_eq(number_of(1, "cable0"), number);
    }
}
END_TEST

TEST(a_flushed_address_is_restored_and_logged)
{
    rig_boot("0-1 1-2", BASIC_MODULES, WITH_AGENT);
    ck_assert_uint_eq(occurrences(agent_log(1), "warning"),
                      occurrences(agent_log(1), "trying again"));
    on(1, "ip", "address", "flush", "dev", "periplus0");
    await(strstr(on(1, "ip", "address"), "10.77.1.1/16") && in_touch(1) && network_is_whole());
    assert_contains(agent_log(1),
                    "warning: periplus0 has lost its address 10.77.1.1/16; repairing");
}
END_TEST

TEST_EACH(an_absent_interface_is_named_and_the_others_work, 2)
{
    rig_wire("0-1");
    rig.flags[1][0] = "eth9";
    rig_start_controller(BASIC_MODULES);
    rig_prepare(0, WITH_AGENT);
    rig_prepare(1, _i ? WITH_AGENT : WITHOUT_AGENT);
    await(network_is_whole());
    assert_contains(on(1, SWITCH, "status"), "eth9            absent");
}
END_TEST

TEST(status_waits_for_an_agent_that_has_just_started)
{
    rig_wire("0-1");
    rig_start_controller(BASIC_MODULES);
    rig_prepare(0, WITH_AGENT);
    await(is_in_state(0, "managed"));
    rig_start_agent(1, ARGV(NODE_1, "cable0"));
    const char *first = on(1, SWITCH, "status");
    assert_contains(first, "connected to");
    assert_lacks(first, "with 0 of its flows");

    process_stop(rig.nodes[1].vswitchd, SIGKILL);
    pid_t status = rig_start(1, "status", ARGV(SWITCH, "status"));
    rig_start_vswitchd(1);
    ck_assert_int_eq(process_wait(status), 0);
}
END_TEST

static bool merges_packets(int node, const char *interface)
{
    return strstr(on(node, "ethtool", "-k", interface), "generic-receive-offload: on");
}

TEST(offloads_are_turned_off_and_remove_turns_just_those_on)
{
    rig_wire("0-1 0-1");
    on(1, "ethtool", "-K", "cable0", "gro", "on");
    rig_prepare(1, WITH_AGENT);
    assert_contains(agent_log(1), "turned off the offloads of cable0 that break NSH: rx-gro");
    assert_contains(on(1, "ethtool", "-k", "periplus0"), "tx-checksumming: off");
    ck_assert(!merges_packets(1, "cable0"));
    rig_stop_agent(1);
    rig_prepare(1, WITHOUT_AGENT);
    on(1, SWITCH, "remove");
    ck_assert(merges_packets(1, "cable0") && !merges_packets(1, "cable1"));
}
END_TEST

TEST(a_port_that_is_no_longer_listed_stays_until_it_is_pruned)
{
    rig_wire("0-1 0-1");
    on(1, "ethtool", "-K", "cable1", "gro", "on");
    on(1, SWITCH, NODE_1, "--data-bridge=data0", "--link-rate=cable0=1mbit",
       "--link-rate=cable1=1mbit", "cable0", "cable1");
    on(1, SWITCH, NODE_1, "--data-bridge=data0", "cable0");
    assert_contains(on(1, "ovs-vsctl", "list-ports", "periplus0"), "\ncable1");
    ck_assert(has_queues(1, "cable0") && has_queues(1, "cable1"));

    on(1, SWITCH, NODE_1, "--data-bridge=data0", "--prune", "cable0");
    assert_lacks(on(1, "ovs-vsctl", "show"), "cable1");
    ck_assert(!has_queues(1, "cable0") && !has_queues(1, "cable1") && merges_packets(1, "cable1"));
}
END_TEST

/* Its links go, one by one, from a port that is no longer there. */
TEST(a_port_with_several_neighbours_can_be_pruned)
{
    rig_wire("0-1");
    rig_share_segment((int[]){1, 2, 3}, 3);
    rig_boot("", BASIC_MODULES, WITH_AGENT);
    rig_stop_agent(1);
    on(1, SWITCH, NODE_1, "--prune", "cable0");
    await(occurrences(controller_log(), "is gone: its port was removed") == 2 && in_touch(1));
}
END_TEST

TEST(the_agent_goes_on_when_its_log_is_not_read)
{
    rig_wire("0-1");
    ck_assert_int_eq(mkfifo("log", 0600), 0);
    int log = open("log", O_RDWR | O_NONBLOCK | O_CLOEXEC);
    while (write(log, "\n", 1) == 1)
        continue;
    rig.nodes[1].agent = process_start(
        (struct launch){ARGV(SWITCH, "--agent", NODE_1, "cable0", "eth9"), .out = "log",
                        .netns = rig.nodes[1].netns, .ovs_home = rig.nodes[1].home});
    rig_start_controller(BASIC_MODULES);
    rig_prepare(0, WITH_AGENT);
    await(network_is_whole());
    on(1, "ip", "address", "flush", "dev", "periplus0");
    await(strstr(on(1, "ip", "address"), "10.77.1.1/16") && in_touch(1));
}
END_TEST

/* With the interpreter's first stage gone, the controller's repair cannot reach the switch. */
TEST(a_switch_that_has_lost_a_part_of_the_controllers_flows_joins_afresh)
{
    rig_boot("0-1 1-2", BASIC_MODULES, WITH_AGENT);
    await_calm();
    on(1, "ovs-ofctl", "-O", "OpenFlow13", "del-flows", "periplus0", "table=40");
    await(strstr(flows_of(1), "table=40") && network_is_whole() && in_touch(1) && in_touch(2));
}
END_TEST
