/* What lies beyond the root's switch: hosts behind it, and its host's firewall. */
#include "survey.h"
#include "traffic.h"
#include "wiring.h"

#include <periplus/memory.h>

#include <signal.h>

#define SWITCH built("bin/periplus-switch")
#define MONITOR "192.0.2.2"

static bool succeeds(int netns, const char *command)
{
    return !process_run((struct launch){ARGV("sh", "-ec", command), .netns = netns}).status;
}

/* As large as the bridge's MTU lets a packet be. */
static bool pings(int netns, const char *address)
{
    return succeeds(netns, format("ping -c 1 -W 1 -s 1328 -M do %s", address));
}

static int add_monitor(void)
{
    int monitor = namespace_create();
    veth_create(rig.nodes[0].netns, "office", monitor, "office");
    ck_assert(succeeds(rig.nodes[0].netns,
                       "ip address add 192.0.2.1/24 dev office; sysctl -w net.ipv4.ip_forward=1"));
    ck_assert(succeeds(monitor, "ip address add " MONITOR "/24 dev office; "
                                "ip route add 10.77.0.0/16 via 192.0.2.1"));
    return monitor;
}

TEST(a_host_behind_the_root_reaches_the_switches_that_have_a_route_also_after_a_restart)
{
    rig.flags[0][0] = rig.flags[2][0] = "--route=default";
    rig.flags[3][0] = "--route=192.0.2.0/24";
    rig.flags[3][1] = "--route=10.77.0.0/16";
    rig_boot("0-1 1-2 1-3", BASIC_MODULES, WITH_AGENT);
    int monitor = add_monitor();
    await(pings(monitor, "10.77.1.2") && pings(monitor, "10.77.1.3"));
    ck_assert(!pings(monitor, "10.77.1.1"));
    assert_lacks(on(0, "ip", "route"), "default");

    rig_kill_ovs(2);
    rig_run(2, ARGV("ip", "link", "delete", "periplus0"));
    rig_start_ovs(2);
    await(pings(monitor, "10.77.1.2"));
}
END_TEST

TEST(switches_reach_each_other_only_through_a_root_that_forwards)
{
    rig.flags[2][0] = rig.flags[3][0] = "--route=default";
    rig_boot("0-1 1-2 0-3", BASIC_MODULES, WITH_AGENT);
    on(0, "sysctl", "-w", "net.ipv4.ip_forward=0");
    await(in_touch(2) && in_touch(3));
    ck_assert(!reaches(2, 3));
    on(0, "sysctl", "-w", "net.ipv4.ip_forward=1");
    await(reaches(2, 3) && reaches(3, 2));
    transfer(2, 3, 1 << 20);
    assert_lacks(on(2, "ping", "-c", "3", "-i", "0.2", "10.77.1.3"), "DUP");
}
END_TEST

TEST(a_route_goes_ahead_of_the_hosts_own_and_leaves_with_its_flag)
{
    rig_wire("0-1");
    veth_create(rig.nodes[1].netns, "bench", namespace_create(), "bench");
    ck_assert(succeeds(rig.nodes[1].netns, "ip address add 192.0.2.1/24 dev bench; "
                                           "ip route add default via " MONITOR));
    rig.flags[1][0] = "--route=default";
    rig_prepare(1, WITHOUT_AGENT);
    assert_contains(on(1, "ip", "route", "get", "198.51.100.1"), "dev periplus0");
    rig.flags[1][0] = NULL;
    rig_prepare(1, WITHOUT_AGENT);
    assert_contains(on(1, "ip", "route", "get", "198.51.100.1"), "dev bench");
}
END_TEST

static void firewall(const char *rule)
{
    on(0, "nft",
       format("add table inet wall; add chain inet wall in { type filter hook input priority 0; }; "
              "add rule inet wall in %s",
              rule));
}

static void assert_suggests_firewall(const char *text)
{
    assert_contains(text, "firewall");
    assert_contains(text, "6653");
    assert_contains(text, "6640");
}

static const char *const verdicts[] = {"drop", "reject with tcp reset"};

TEST_EACH(a_firewall_on_the_root_is_suggested_at_both_ends, PP_COUNT(verdicts))
{
    rig_wire("0-1");
    firewall(format("iifname != lo meta l4proto tcp ct state new %s", verdicts[_i]));
    rig_start_controller(BASIC_MODULES "switch \"10.77.1.0\" { name = office }");
    rig_prepare_all(WITH_AGENT);
    await(strstr(controller_log(), "SYNs from 10.77.1.1 arrive at office:cable0"));
    assert_suggests_firewall(strstr(controller_log(), "SYNs from"));
    assert_suggests_firewall(rig_run(1, ARGV(SWITCH, "status")).err);
    on(0, "nft", "delete table inet wall");
    await(network_is_whole());
}
END_TEST

TEST(a_firewall_that_stops_the_roots_own_switch_is_suggested_too)
{
    rig_wire("0-1");
    firewall("ct state new drop");
    rig_start_controller(BASIC_MODULES);
    rig_prepare_all(WITH_AGENT);
    assert_suggests_firewall(rig_run(0, ARGV(SWITCH, "status")).err);
    await(strstr(controller_log(), "no switch has connected"));
    assert_suggests_firewall(strstr(controller_log(), "no switch has connected"));
}
END_TEST

TEST(a_firewall_that_stops_only_the_database_is_named)
{
    rig_wire("0-1");
    firewall("iifname != lo tcp dport 6640 drop");
    rig_boot("", BASIC_MODULES, WITH_AGENT);
    assert_contains(on(1, SWITCH, "status"), "a firewall may be dropping TCP port 6640");
    assert_lacks(on(0, SWITCH, "status"), "firewall");
    assert_lacks(controller_log(), "firewall");
}
END_TEST
