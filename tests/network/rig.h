/* A network of real Open vSwitches, one to a namespace. Node 0 is the root.
 * PERIPLUS_DATAPATH, if set, is passed to periplus-switch. */
#ifndef NETWORK_RIG_H
#define NETWORK_RIG_H

#include "support/controller.h"
#include "support/networks.h"
#include "support/suite.h"

#define ANYCAST "10.77.255.254"

enum {
    MAX_NODES = 32,
    MAX_LINKS = 64,
};

struct rig_node {
    int netns; /* 0 if there is no such node */
    const char *address, *home;
    pid_t database, vswitchd, agent;
    bool root; /* besides node 0 */
};

/* Its interface has the same name at both ends. */
struct rig_link {
    int a, b;
    const char *name;
    int air; /* the namespace of the Linux bridge that it crosses, or 0 */
};

extern struct rig {
    struct rig_node nodes[MAX_NODES];
    struct rig_link links[MAX_LINKS];
    int node_count, link_count;
    /* Every cable passes through this namespace. So it can lose its carrier with both of its
     * interfaces up, as a real one does; an agent would undo `ip link set down`. */
    int duct;
    size_t logged_in_boot;           /* bytes */
    const char *flags[MAX_NODES][8]; /* more for periplus-switch */
    const char *clocks[MAX_NODES];   /* for libfaketime, if Open vSwitch is to have another date */
} rig;

enum agent {
    WITHOUT_AGENT,
    WITH_AGENT
};

/* Adds "A-B" cables and "A=B" links across a Linux bridge, and starts Open vSwitch on new nodes. */
void rig_wire(const char *edges);
/* Lists a link that the test has made itself, with this name at both ends. */
void rig_add_link(int a, int b, const char *name);
/* Starts Open vSwitch on the node, if it is new. */
int rig_namespace(int node);
/* Joins these nodes by one Linux bridge. */
void rig_share_segment(const int *nodes, size_t count);
/* The same, but the others hear only the first, which is their access point. */
void rig_add_sector(const int *nodes, size_t count);
void rig_prepare(int node, enum agent agent);
/* Starts an agent with just these arguments, and does not wait for it. */
void rig_start_agent(int node, const char *const *arguments);
/* Fails the test unless it stops cleanly. */
void rig_stop_agent(int node);
char *agent_log(int node);
void rig_prepare_all(enum agent agent);
/* With agents. Returns when all are managed but the node at the link's far end. */
void rig_prepare_all_with_link_down(const struct rig_link *link);
void rig_start_controller(const char *config);
/* All of the above; returns when every switch is managed and every link is up. */
void rig_boot(const char *edges, const char *config, enum agent agent);

void rig_start_ovs(int node);
void rig_start_vswitchd(int node);
void rig_kill_ovs(int node);
const struct rig_link *rig_link(int a, int b);
void link_set_carrier(const struct rig_link *link, bool up);
/* Deletes a cable's interface at one node, as pulling out an adapter does; and makes a new one,
 * which is down. */
void adapter_unplug(const struct rig_link *link, int node);
void adapter_plug(const struct rig_link *link, int node);
/* Gives a cable the conditions of periplus-relay, such as "wifi loss=10%". */
void link_shape(const struct rig_link *link, const char *conditions);
void link_set_silent(const struct rig_link *link, bool silent);
/* The switch falls silent, and its links keep their carrier. */
void switch_set_dead(int node, bool dead);

struct outcome rig_run(int node, const char *const *argv);
/* The output of a command that must succeed. */
char *rig_output(int node, const char *const *argv);
/* It runs until the test ends, and writes to a file of this name. */
pid_t rig_start(int node, const char *log, const char *const *argv);
#define on(node, ...) rig_output(node, ARGV(__VA_ARGS__))

#endif
