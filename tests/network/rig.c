#include "rig.h"

#include "survey.h"
#include "wiring.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>

struct rig rig;

pid_t rig_start(int node, const char *log, const char *const *argv)
{
    const struct rig_node *at = &rig.nodes[node];
    return process_start((struct launch){argv, .out = format("%s/%s.log", at->home, log),
                                         .netns = at->netns, .ovs_home = at->home});
}

struct outcome rig_run(int node, const char *const *argv)
{
    return process_run(
        (struct launch){argv, .netns = rig.nodes[node].netns, .ovs_home = rig.nodes[node].home});
}

char *rig_output(int node, const char *const *argv)
{
    struct outcome outcome = rig_run(node, argv);
    ck_assert_msg(!outcome.status, "%s on node %d: %s%s", argv[0], node, outcome.out, outcome.err);
    return outcome.out;
}

#define WITH_CLOCK(node)                                                                          \
    "env", rig.clocks[node] ? "LD_PRELOAD=/usr/$LIB/faketime/libfaketimeMT.so.1" : "LD_PRELOAD=", \
        format("FAKETIME=%s", rig.clocks[node] ? rig.clocks[node] : ""),                          \
        "FAKETIME_DONT_FAKE_MONOTONIC=1", "TZ=UTC"

/* As ovs-ctl starts it. The tests' own busy moments then do not hold up its BFD. */
void rig_start_vswitchd(int node)
{
    rig.nodes[node].vswitchd =
        rig_start(node, "ovs-vswitchd",
                  ARGV("nice", "-n", "-10", WITH_CLOCK(node), "ovs-vswitchd", "--pidfile"));
}

void rig_start_ovs(int node)
{
    struct rig_node *at = &rig.nodes[node];
    const char *socket = format("%s/db.sock", at->home);
    unlink(socket);
    at->database =
        rig_start(node, "ovsdb-server",
                  ARGV(WITH_CLOCK(node), "ovsdb-server", format("--remote=punix:%s", socket),
                       "--remote=db:Open_vSwitch,Open_vSwitch,manager_options",
                       "--private-key=db:Open_vSwitch,SSL,private_key",
                       "--certificate=db:Open_vSwitch,SSL,certificate",
                       "--bootstrap-ca-cert=db:Open_vSwitch,SSL,ca_cert"));
    eventually(PATIENCE_S, !rig_run(node, ARGV("ovs-vsctl", "--no-wait", "init")).status,
               "no ovsdb-server");
    rig_start_vswitchd(node);
}

void rig_kill_ovs(int node)
{
    process_stop(rig.nodes[node].vswitchd, SIGKILL);
    process_stop(rig.nodes[node].database, SIGKILL);
}

char *agent_log(int node)
{
    return read_file(format("%s/switch.log", rig.nodes[node].home));
}

void rig_stop_agent(int node)
{
    if (process_stop(rig.nodes[node].agent, SIGTERM))
        ck_abort_msg("the agent of node %d failed: %s", node, agent_log(node));
    rig.nodes[node].agent = 0;
}

static void check_agents(void)
{
    for (int node = 0; node < rig.node_count; node++)
        if (rig.nodes[node].agent)
            rig_stop_agent(node);
}

int rig_namespace(int node)
{
    ck_assert(node >= 0 && node < MAX_NODES);
    struct rig_node *at = &rig.nodes[node];
    if (at->netns)
        return at->netns;
    if (!rig.node_count)
        suite_defer(check_agents);
    *at = (struct rig_node){namespace_create(), format("10.77.1.%d", node),
                            scratch_path(format("s%d", node))};
    rig.node_count = node < rig.node_count ? rig.node_count : node + 1;
    ck_assert_int_eq(mkdir(at->home, 0700), 0);
    on(node, "ovsdb-tool", "create");
    rig_start_ovs(node);
    return at->netns;
}

static void add_link(int a, int b, const char *name, int air)
{
    ck_assert_int_lt(rig.link_count, MAX_LINKS);
    rig.links[rig.link_count++] = (struct rig_link){a, b, name, air};
}

static void join_by_bridge(const int *nodes, size_t count, bool is_sector)
{
    const char *name = format("radio%d", rig.link_count);
    int air = namespace_create();
    linux_bridge_create(air, "air");
    for (size_t i = 0; i < count; i++) {
        const char *end = format("end%zu", i);
        veth_create(rig_namespace(nodes[i]), name, air, end);
        interface_enslave(air, end, "air");
        if (is_sector && i)
            interface_isolate(air, end);
        for (size_t earlier = 0; earlier < i && !(is_sector && earlier); earlier++)
            add_link(nodes[earlier], nodes[i], name, air);
    }
}

void rig_share_segment(const int *nodes, size_t count)
{
    join_by_bridge(nodes, count, false);
}

void rig_add_sector(const int *nodes, size_t count)
{
    join_by_bridge(nodes, count, true);
}

void rig_add_link(int a, int b, const char *name)
{
    add_link(a, b, name, 0);
}

static const char *duct_end(const struct rig_link *link, int node)
{
    return format("%s%c", link->name, node == link->a ? 'a' : 'b');
}

static void add_cable_end(const struct rig_link *link, int node)
{
    veth_create_down(rig_namespace(node), link->name, rig.duct, duct_end(link, node));
    interface_set_up(rig.duct, duct_end(link, node), true);
}

static void splice_cable(const struct rig_link *link)
{
    interface_splice(rig.duct, duct_end(link, link->a), duct_end(link, link->b));
    interface_splice(rig.duct, duct_end(link, link->b), duct_end(link, link->a));
}

void adapter_unplug(const struct rig_link *link, int node)
{
    on(node, "ip", "link", "delete", link->name);
}

void adapter_plug(const struct rig_link *link, int node)
{
    add_cable_end(link, node);
    splice_cable(link);
}

static void lay_cable(int a, int b)
{
    const struct rig_link *link = &rig.links[rig.link_count];
    rig.duct = rig.duct ? rig.duct : namespace_create_quiet();
    add_link(a, b, format("cable%d", rig.link_count), 0);
    add_cable_end(link, a);
    add_cable_end(link, b);
    splice_cable(link);
    interface_set_up(rig.nodes[a].netns, link->name, true);
    interface_set_up(rig.nodes[b].netns, link->name, true);
}

void rig_wire(const char *edges)
{
    for (char *rest = (char *)edges; *rest;) {
        int a = (int)strtol(rest, &rest, 10);
        bool bridged = *rest++ == '=';
        int b = (int)strtol(rest, &rest, 10);
        if (bridged)
            rig_share_segment((int[]){a, b}, 2);
        else
            lay_cable(a, b);
    }
}

static const char *log_name(enum agent agent)
{
    return agent == WITH_AGENT ? "switch" : "switch-once";
}

static pid_t start_preparing(int node, enum agent agent)
{
    const char *argv[MAX_LINKS + 20] = {built("bin/periplus-switch"), "--address",
                                        format("%s/16", rig.nodes[node].address), "--controller",
                                        ANYCAST};
    size_t count = 5;
    for (const char **flag = rig.flags[node]; *flag; flag++)
        argv[count++] = *flag;
    if (node == 0 || rig.nodes[node].root)
        argv[count++] = "--root";
    if (agent == WITH_AGENT)
        argv[count++] = "--agent";
    if (getenv("PERIPLUS_DATAPATH"))
        argv[count++] = format("--datapath=%s", getenv("PERIPLUS_DATAPATH"));
    for (const struct rig_link *link = rig.links; link < rig.links + rig.link_count; link++)
        if ((link->a == node || link->b == node) && strcmp(argv[count - 1], link->name) != 0)
            argv[count++] = link->name;
    unlink(format("%s/%s.log", rig.nodes[node].home, log_name(agent)));
    return rig_start(node, log_name(agent), argv);
}

void rig_start_agent(int node, const char *const *arguments)
{
    const char *argv[16] = {built("bin/periplus-switch"), "--agent"};
    for (size_t i = 0; arguments[i]; i++)
        argv[i + 2] = arguments[i];
    unlink(format("%s/switch.log", rig.nodes[node].home));
    rig.nodes[node].agent = rig_start(node, "switch", argv);
}

static void finish_preparing(int node, enum agent agent, pid_t pid)
{
    const char *log = format("%s/%s.log", rig.nodes[node].home, log_name(agent));
    if (agent == WITH_AGENT) {
        rig.nodes[node].agent = pid;
        eventually(PATIENCE_S, strstr(read_file(log), "is prepared"), "node %d: %s", node,
                   read_file(log));
    } else if (process_wait(pid)) {
        ck_abort_msg("node %d: %s", node, read_file(log));
    }
}

void rig_prepare(int node, enum agent agent)
{
    finish_preparing(node, agent, start_preparing(node, agent));
}

void rig_prepare_all(enum agent agent)
{
    pid_t pids[MAX_NODES] = {0};
    for (int node = 0; node < rig.node_count; node++)
        pids[node] = start_preparing(node, agent);
    for (int node = 0; node < rig.node_count; node++)
        finish_preparing(node, agent, pids[node]);
}

void rig_prepare_all_with_link_down(const struct rig_link *link)
{
    link_set_carrier(link, false);
    rig_prepare_all(WITH_AGENT);
    for (int node = 0; node < rig.node_count; node++)
        await(node == link->b || is_in_state(node, "managed"));
}

void rig_start_controller(const char *config)
{
    controller_start(config, rig.nodes[0].netns);
}

void rig_boot(const char *edges, const char *config, enum agent agent)
{
    /* With no agent, Open vSwitch waits up to eight seconds and more for each hop. */
    enum {
        STOCK_HOP_S = 20
    };
    rig_wire(edges);
    rig_start_controller(config);
    rig_prepare_all(agent);
    int patience_s = PATIENCE_S + (agent == WITH_AGENT ? 0 : STOCK_HOP_S * rig.node_count);
    assert_that(
        !ctl("wait", format("%d", rig.node_count), "--timeout", format("%d", patience_s)).status);
    await(network_is_whole());
    rig.logged_in_boot = strlen(controller_log());
}

const struct rig_link *rig_link(int a, int b)
{
    for (const struct rig_link *link = rig.links; link < rig.links + rig.link_count; link++)
        if ((link->a == a && link->b == b) || (link->a == b && link->b == a))
            return link;
    ck_abort_msg("there is no link %d-%d", a, b);
}

void link_set_carrier(const struct rig_link *link, bool up)
{
    ck_assert_msg(!link->air, "a radio keeps its carrier");
    interface_set_up(rig.duct, duct_end(link, link->a), up);
    interface_set_up(rig.duct, duct_end(link, link->b), up);
}

static pid_t start_relay(const struct rig_link *link, const char *input, const char *output)
{
    return process_start((struct launch){ARGV("nice", "-n", "-15", built("bin/periplus-relay"),
                                              format("--seed=%td", link - rig.links),
                                              duct_end(link, link->a), duct_end(link, link->b)),
                                         .input = input, .out = output, .netns = rig.duct});
}

void link_shape(const struct rig_link *link, const char *conditions)
{
    static int inputs[MAX_LINKS];
    int *input = &inputs[link - rig.links];
    const char *pipe_path = scratch_path(format("%s.conditions", link->name));
    const char *output = scratch_path(format("%s.relay", link->name));
    bool is_new = !*input;

    if (is_new) {
        ck_assert_int_eq(mkfifo(pipe_path, 0600), 0);
        *input = open(pipe_path, O_RDWR | O_CLOEXEC);
        start_relay(link, pipe_path, output);
    }
    size_t answers = occurrences(read_file(output), "ready");
    dprintf(*input, "%s\n", conditions);
    eventually(PATIENCE_S, occurrences(read_file(output), "ready") > answers, "%s",
               read_file(output));
    if (is_new) {
        interface_unsplice(rig.duct, duct_end(link, link->a));
        interface_unsplice(rig.duct, duct_end(link, link->b));
    }
}

void link_set_silent(const struct rig_link *link, bool silent)
{
    interface_set_mute(rig.nodes[link->a].netns, link->name, silent);
    interface_set_mute(rig.nodes[link->b].netns, link->name, silent);
}

/* The kernel's datapath would go on forwarding without its ovs-vswitchd. */
void switch_set_dead(int node, bool dead)
{
    if (uses_kernel_datapath(node))
        for (const struct rig_link *link = rig.links; link < rig.links + rig.link_count; link++)
            if (link->a == node || link->b == node)
                link_set_silent(link, dead);
    ck_assert_int_eq(kill(rig.nodes[node].vswitchd, dead ? SIGSTOP : SIGCONT), 0);
}
