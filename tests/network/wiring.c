#include "wiring.h"

#include "support/process.h"

#include <fcntl.h>
#include <linux/if.h>
#include <linux/if_ether.h>
#include <linux/tc_act/tc_mirred.h>
#include <netlink/route/act/mirred.h>
#include <netlink/route/action.h>
#include <netlink/route/classifier.h>
#include <netlink/route/cls/u32.h>
#include <netlink/route/link.h>
#include <netlink/route/link/bridge.h>
#include <netlink/route/link/veth.h>
#include <netlink/route/qdisc.h>
#include <sched.h>

#define must(call)                                                          \
    do {                                                                    \
        int status_ = (call);                                               \
        ck_assert_msg(status_ >= 0, "%s: %s", #call, nl_geterror(status_)); \
    } while (0)

static int current_namespace(void)
{
    int netns = open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC);
    ck_assert_int_ge(netns, 0);
    return netns;
}

static void return_to(int netns)
{
    ck_assert_int_eq(setns(netns, CLONE_NEWNET), 0);
    close(netns);
}

int namespace_create(void)
{
    int home = current_namespace();
    ck_assert_msg(!unshare(CLONE_NEWNET),
                  "cannot create a network namespace; these tests need root");
    int created = current_namespace();
    return_to(home);
    return created;
}

int namespace_create_quiet(void)
{
    int home = current_namespace();
    int created = namespace_create();
    ck_assert_int_eq(setns(created, CLONE_NEWNET), 0);
    if (!access("/proc/sys/net/ipv6", F_OK))
        write_file("/proc/sys/net/ipv6/conf/default/disable_ipv6", "1");
    return_to(home);
    return created;
}

int namespace_socket(int netns, int domain, int type, int protocol)
{
    int home = current_namespace();
    ck_assert_int_eq(setns(netns, CLONE_NEWNET), 0);
    int fd = socket(domain, type | SOCK_CLOEXEC, protocol);
    return_to(home);
    ck_assert_int_ge(fd, 0);
    return fd;
}

static struct nl_sock *netlink_in(int netns)
{
    int home = current_namespace();
    struct nl_sock *socket = nl_socket_alloc();
    ck_assert_int_eq(setns(netns, CLONE_NEWNET), 0);
    must(nl_connect(socket, NETLINK_ROUTE));
    return_to(home);
    return socket;
}

/* Consumes `change`. */
static void change_link(int netns, const char *name, struct rtnl_link *change, const char *master)
{
    struct nl_sock *socket = netlink_in(netns);
    struct rtnl_link *link;
    if (master) {
        must(rtnl_link_get_kernel(socket, 0, master, &link));
        rtnl_link_set_master(change, rtnl_link_get_ifindex(link));
        rtnl_link_put(link);
    }
    must(rtnl_link_get_kernel(socket, 0, name, &link));
    must(rtnl_link_change(socket, link, change, 0));
    rtnl_link_put(link);
    rtnl_link_put(change);
    nl_socket_free(socket);
}

void interface_set_up(int netns, const char *name, bool up)
{
    struct rtnl_link *change = rtnl_link_alloc();
    (up ? rtnl_link_set_flags : rtnl_link_unset_flags)(change, IFF_UP);
    change_link(netns, name, change, NULL);
}

void interface_enslave(int netns, const char *name, const char *bridge)
{
    change_link(netns, name, rtnl_link_alloc(), bridge);
}

void veth_create_down(int netns_a, const char *name_a, int netns_b, const char *name_b)
{
    /* Linux reports a change of carrier up to a second late if both ends have the same index. */
    static int next_index = 100;
    struct nl_sock *socket = netlink_in(netns_a);
    struct rtnl_link *link = rtnl_link_veth_alloc();
    struct rtnl_link *peer = rtnl_link_veth_get_peer(link);
    rtnl_link_set_name(link, name_a);
    rtnl_link_set_ifindex(link, next_index++);
    rtnl_link_set_name(peer, name_b);
    rtnl_link_set_ifindex(peer, next_index++);
    rtnl_link_set_ns_fd(peer, netns_b);
    must(rtnl_link_add(socket, link, NLM_F_CREATE | NLM_F_EXCL));
    rtnl_link_put(peer);
    rtnl_link_veth_release(link);
    nl_socket_free(socket);
}

void veth_create(int netns_a, const char *name_a, int netns_b, const char *name_b)
{
    veth_create_down(netns_a, name_a, netns_b, name_b);
    interface_set_up(netns_a, name_a, true);
    interface_set_up(netns_b, name_b, true);
}

static int index_of(struct nl_sock *socket, const char *name)
{
    struct rtnl_link *link;
    must(rtnl_link_get_kernel(socket, 0, name, &link));
    int index = rtnl_link_get_ifindex(link);
    rtnl_link_put(link);
    return index;
}

static void renew_ingress(struct nl_sock *socket, int index)
{
    struct rtnl_qdisc *ingress = rtnl_qdisc_alloc();
    rtnl_tc_set_ifindex(TC_CAST(ingress), index);
    rtnl_tc_set_parent(TC_CAST(ingress), TC_H_INGRESS);
    must(rtnl_tc_set_kind(TC_CAST(ingress), "ingress"));
    (void)rtnl_qdisc_delete(socket, ingress);
    must(rtnl_qdisc_add(socket, ingress, NLM_F_CREATE));
    rtnl_qdisc_put(ingress);
}

void interface_unsplice(int netns, const char *from)
{
    struct nl_sock *socket = netlink_in(netns);
    renew_ingress(socket, index_of(socket, from));
    nl_socket_free(socket);
}

void interface_splice(int netns, const char *from, const char *to)
{
    struct nl_sock *socket = netlink_in(netns);
    struct rtnl_cls *filter = rtnl_cls_alloc();
    struct rtnl_act *redirect = rtnl_act_alloc();
    renew_ingress(socket, index_of(socket, from));
    must(rtnl_tc_set_kind(TC_CAST(redirect), "mirred"));
    must(rtnl_mirred_set_action(redirect, TCA_EGRESS_REDIR));
    must(rtnl_mirred_set_policy(redirect, TC_ACT_STOLEN));
    must(rtnl_mirred_set_ifindex(redirect, (uint32_t)index_of(socket, to)));
    rtnl_tc_set_ifindex(TC_CAST(filter), index_of(socket, from));
    rtnl_tc_set_parent(TC_CAST(filter), TC_H_MAJ(TC_H_INGRESS));
    must(rtnl_tc_set_kind(TC_CAST(filter), "u32"));
    rtnl_cls_set_protocol(filter, ETH_P_ALL);
    must(rtnl_u32_add_key(filter, 0, 0, 0, 0));
    must(rtnl_u32_add_action(filter, redirect));
    must(rtnl_u32_set_cls_terminal(filter));
    must(rtnl_cls_add(socket, filter, NLM_F_CREATE));
    rtnl_act_put(redirect);
    rtnl_cls_put(filter);
    nl_socket_free(socket);
}

void linux_bridge_create(int netns, const char *name)
{
    struct nl_sock *socket = netlink_in(netns);
    must(rtnl_link_bridge_add(socket, name));
    nl_socket_free(socket);
    interface_set_up(netns, name, true);
}

void interface_isolate(int netns, const char *name)
{
    struct outcome outcome = process_run((struct launch){
        ARGV("bridge", "link", "set", "dev", name, "isolated", "on"), .netns = netns});
    ck_assert_msg(!outcome.status, "bridge: %s", outcome.err);
}

void interface_set_mute(int netns, const char *name, bool mute)
{
    const char *change = mute ? format("add chain netdev %s mute { type filter hook egress device "
                                       "%s priority 0; policy drop; }",
                                       name, name)
                              : format("delete table netdev %s", name);
    struct outcome outcome = process_run((struct launch){
        ARGV("nft", format("add table netdev %s; %s", name, change)), .netns = netns});
    ck_assert_msg(!outcome.status, "nft: %s", outcome.err);
}
