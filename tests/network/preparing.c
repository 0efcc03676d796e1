/* periplus-switch and its agent. */
#include "survey.h"
#include "traffic.h"

#include <periplus/memory.h>

#include <signal.h>

#define BOOT_FLOWS "cookie=0xb000000000000000/0xf000000000000000"

static const char *everything_at(int node)
{
    const char *flows = flows_of(node);
    const char *counter = on(node, "ovs-vsctl", "get", "Open_vSwitch", ".", "next_cfg");
    const char *rows = on(node, "ovs-vsctl", "list", "Bridge");
    return format("%s%s%s%s", flows, counter, rows, on(node, "ip", "-4", "address"));
}

/* A flow that is written again begins its life anew. */
static double age_of_youngest_boot_flow(int node)
{
    const char *flows =
        on(node, "ovs-ofctl", "-O", "OpenFlow13", "dump-flows", "periplus0", BOOT_FLOWS);
    double youngest = 1e9;
    for (; (flows = strstr(flows, "duration=")); flows++) {
        double age = strtod(flows + strlen("duration="), NULL);
        youngest = age < youngest ? age : youngest;
    }
    return youngest;
}

TEST(a_second_run_changes_nothing)
{
    rig_boot("0-1 1-2", BASIC_MODULES, WITH_AGENT);
    await_calm();
    for (int node = 0; node < 2; node++) {
        const char *before = everything_at(node);
        long sessions = sessions_of(node);
        double age = age_of_youngest_boot_flow(node);
        rig_prepare(node, WITHOUT_AGENT);
        ck_assert_str_eq(everything_at(node), before);
        ck_assert(age_of_youngest_boot_flow(node) > age);
        await_rounds(1);
        ck_assert_int_eq(sessions_of(node), sessions);
    }
}
END_TEST

static struct outcome prepare_with(const char *address, const char *interface)
{
    return rig_run(1, ARGV(built("bin/periplus-switch"), "--address", address, "--controller",
                           ANYCAST, interface));
}

TEST(a_run_with_another_address_replaces_the_old_one)
{
    rig_wire("0-1");
    ck_assert_int_eq(prepare_with("10.77.9.9/16", "cable0").status, 0);
    rig_boot("", BASIC_MODULES, WITH_AGENT);
    assert_lacks(on(1, "ip", "address"), "10.77.9.9");
    assert_lacks(flows_of(1), "10.77.9.9");
    assert_contains(on(1, "ip", "link", "show", "periplus0"), "mtu 1356");
}
END_TEST

TEST(what_cannot_be_done_is_named_and_changes_nothing)
{
    rig_wire("0-1 0-1");
    on(1, "ovs-vsctl", "--no-wait", "add-br", "theirs", "--", "add-port", "theirs", "cable1");
    on(1, "ip", "link", "set", "cable0", "mtu", "600");
    const char *const cases[][2] = {{"eth1,eth2", "put spaces between names"},
                                    {"cable1", "cable1 belongs to another bridge"},
                                    {"cable0", "MTU of 600"}};
    for (size_t i = 0; i < PP_COUNT(cases); i++) {
        struct outcome outcome = prepare_with("10.77.1.1/16", cases[i][0]);
        ck_assert_int_eq(outcome.status, 1);
        assert_contains(outcome.err, cases[i][1]);
    }
    ck_assert_str_eq(on(1, "ovs-vsctl", "list-br"), "theirs\n");
    rig_kill_ovs(1);
    assert_contains(prepare_with("10.77.1.1/16", "cable0").err,
                    "start Open vSwitch, or set OVS_RUNDIR");
}
END_TEST

TEST_EACH(the_agent_brings_a_restarted_switch_back, 2)
{
    rig_boot("0-1 1-2", BASIC_MODULES, WITH_AGENT);
    long sessions = sessions_of(_i);
    rig_kill_ovs(_i);
    rig_start_ovs(_i);
    await(sessions_of(_i) > sessions && network_is_whole());
    await(in_touch(2));
}
END_TEST

TEST(flows_deleted_by_hand_come_back)
{
    rig_boot("0-1 1-2", BASIC_MODULES, WITH_AGENT);
    await_calm();
    size_t count = count_lines(flows_of(1));
    on(1, "ovs-ofctl", "-O", "OpenFlow13", "del-flows", "periplus0");
    await(count_lines(flows_of(1)) == count && network_is_whole());
    await(in_touch(2));
}
END_TEST
