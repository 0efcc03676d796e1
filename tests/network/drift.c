/* A property: however a prepared switch is disturbed, the agent makes it what it was, in time.
 * PERIPLUS_SEED chooses another order. */
#include "survey.h"
#include "traffic.h"

#include <periplus/memory.h>

#include <signal.h>

enum {
    REPAIR_S = 5,
    MOST_AT_ONCE = 3,
};

#define OFCTL "ovs-ofctl -O OpenFlow13 "
#define BOOT "cookie=0xb000000000000000/0xf000000000000000"
#define REPLUG "replug"

static const char *const disturbances[] = {
    REPLUG,
    "ip link set cable0 down",
    "ip link set cable1 promisc off",
    "ip link set periplus0 down",
    "ip link set periplus0 mtu 1500",
    "ip link set periplus0 address 06:00:00:00:00:01",
    "ip link delete periplus0",
    "ip address flush dev periplus0",
    "ip address add 192.0.2.1/24 dev periplus0",
    "ip route flush dev periplus0",
    "ip route delete default",
    "ip route replace 10.77.0.0/16 dev cable1",
    "ethtool -K cable0 gro on",
    "sysctl -w net.ipv4.conf.cable0.arp_ignore=0",
    "sysctl -w net.ipv4.conf.data0.rp_filter=2",
    "sysctl -w net.ipv4.conf.all.rp_filter=2",
    "tc qdisc delete dev cable0 root",
    "tc filter delete dev cable0 parent 5050: prio 2",
    "tc qdisc replace dev cable0 parent 5050:20 pfifo limit 1000",
    "ovs-vsctl del-br periplus0",
    "ovs-vsctl del-br data0",
    "ovs-vsctl del-port cable0",
    "ovs-vsctl del-port link:cable1",
    "ovs-vsctl del-controller periplus0",
    "ovs-vsctl set-controller periplus0 tcp:10.77.9.9",
    "ovs-vsctl del-manager",
    "ovs-vsctl set-fail-mode periplus0 standalone",
    "ovs-vsctl set Bridge periplus0 protocols=OpenFlow10",
    "ovs-vsctl clear Bridge periplus0 other_config",
    "ovs-vsctl clear Port cable0 qos",
    "ovs-vsctl set Interface periplus0 mtu_request=1000",
    "ovs-ofctl -O OpenFlow13 del-flows periplus0",
    "ovs-ofctl -O OpenFlow13 mod-flows periplus0 table=0,actions=drop",
};

/* All that the flags decide, as the system's own tools show it. Port numbers may change, and so may
 * the MAC address of a new adapter. */
static const char portrait[] =
    "exec 2>&1; for name in cable0 cable1; do"
    "  ip link show $name | grep -o '<.*> mtu [0-9]*'; ethtool -k $name | grep generic-receive;"
    "  cat /proc/sys/net/ipv4/conf/$name/arp_ignore; done;"
    "ip link show periplus0 | grep -o '<.*> mtu [0-9]*\\|ether [^ ]*';"
    "ethtool -k periplus0 | grep tx-checksumming; ip -4 -br address show periplus0; ip route;"
    "cat /proc/sys/net/ipv4/conf/all/rp_filter /proc/sys/net/ipv4/conf/data0/rp_filter;"
    "tc qdisc show dev cable0 | grep -o 'htb 5050:\\|limit 30p'; tc class show dev cable0 | wc -l;"
    "tc filter show dev cable0 | grep match;"
    "ovs-vsctl show | sed '1d; /is_connected/d; /bfd/d; s/:6653//' | sort;"
    "ovs-vsctl get Bridge periplus0 protocols other_config -- get Interface periplus0 mtu_request;"
    "ovs-vsctl --bare --columns=type list QoS cable0;" OFCTL
    "--names --no-stats dump-flows periplus0 " BOOT
    " | sed 's/cookie=[^,]*//; s/reg9=[^ ]*//; s/:[^,]*->eth_src//; "
    "s/output:\"\\?cable.\"\\?//g' | sort";

static const char *portray(void)
{
    return rig_run(1, ARGV("sh", "-c", portrait)).out;
}

/* It may fail, where an earlier one has taken away what it acts on. */
static void disturb(const char *how)
{
    if (strcmp(how, REPLUG) != 0) {
        rig_run(1, ARGV("sh", "-c", how));
        return;
    }
    adapter_unplug(rig_link(0, 1), 1);
    adapter_plug(rig_link(0, 1), 1);
}

static const char *difference(const char *before)
{
    write_file("before", before);
    write_file("after", portray());
    return run("diff", "before", "after").out;
}

/* A portrait takes a while, so the deadline is kept by holding the agent again when it passes. */
static void hold_agent(int signal)
{
    (void)signal;
    kill(rig.nodes[1].agent, SIGSTOP);
}

/* Each disturbance has one round in which it comes first, with others at random beside it. The
 * agent is held meanwhile, so that the test can see that there is something to repair. */
TEST(a_switch_that_is_disturbed_at_random_is_repaired)
{
    const char *seed = getenv("PERIPLUS_SEED");
    unsigned dice = seed ? (unsigned)strtoul(seed, NULL, 10) : 1;
    size_t first = (size_t)rand_r(&dice);
    size_t felt = 0;

    memcpy(rig.flags[1],
           (const char *[]){"--data-bridge=data0", "--link-rate=cable0=10mbit", "--route=default"},
           3 * sizeof(char *));
    rig_boot("0-1 1-2", BASIC_MODULES "module restoration { hold-s = 0 }", WITH_AGENT);
    const char *before = portray();
    for (size_t round = 0; round < PP_COUNT(disturbances); round++) {
        const char *done = "";
        ck_assert_int_eq(kill(rig.nodes[1].agent, SIGSTOP), 0);
        for (int left = 1 + rand_r(&dice) % MOST_AT_ONCE; left > 0; left--) {
            size_t pick = *done ? (size_t)rand_r(&dice) : first + round;
            disturb(disturbances[pick % PP_COUNT(disturbances)]);
            done = format("%s%s\n", done, disturbances[pick % PP_COUNT(disturbances)]);
        }
        felt += strcmp(portray(), before) != 0;
        ck_assert_int_eq(kill(rig.nodes[1].agent, SIGCONT), 0);
        signal(SIGALRM, hold_agent);
        alarm(REPAIR_S);
        eventually(3 * REPAIR_S, !strcmp(portray(), before), "after\n%s%s\n%s", done,
                   difference(before), agent_log(1));
        alarm(0);
        ck_assert_int_eq(kill(rig.nodes[1].agent, SIGCONT), 0);
        eventually(PATIENCE_S, in_touch(1) && in_touch(2) && network_is_whole(), "after\n%s%s%s",
                   done, agent_log(1), diagnosis());
    }
    /* Open vSwitch undoes a few by itself, such as a change of the bridge's MTU. */
    ck_assert_uint_ge(felt, PP_COUNT(disturbances) - 4);
}
END_TEST
