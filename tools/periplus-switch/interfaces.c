#include "interfaces.h"

#include <periplus/packet.h>
#include <periplus/pipeline.h>

#include <linux/if.h>
#include <linux/ip.h>
#include <netlink/genl/ctrl.h>
#include <netlink/route/addr.h>
#include <netlink/route/link.h>
#include <netlink/route/link/inet.h>
#include <netlink/route/neighbour.h>
#include <netlink/route/route.h>

int with_link(const char *name, link_step *step, void *context)
{
    struct nl_sock *socket = nl_socket_alloc();
    struct rtnl_link *link = NULL;
    int status = socket ? nl_connect(socket, NETLINK_ROUTE) : -NLE_NOMEM;
    status = status ? status : rtnl_link_get_kernel(socket, 0, name, &link);
    status = status ? status : step(socket, link, context);
    rtnl_link_put(link);
    nl_socket_free(socket);
    return status;
}

static bool report(int status, const char *name, struct error *error)
{
    return !status ||
           failure(error, "cannot set up interface %s: %s%s", name, nl_geterror(status),
                   status == -NLE_PERM    ? "; run this as root"
                   : status == -NLE_NODEV ? "; run this in ovs-vswitchd's network namespace"
                                          : "");
}

bool kernel_has_datapath(void)
{
    struct nl_sock *socket = nl_socket_alloc();
    /* Asking for the family also loads its module. */
    bool found = socket && !nl_connect(socket, NETLINK_GENERIC) &&
                 genl_ctrl_resolve(socket, "ovs_datapath") >= 0;
    nl_socket_free(socket);
    return found;
}

static int read_mtu(struct nl_sock *socket, struct rtnl_link *link, void *mtu)
{
    (void)socket;
    *(unsigned *)mtu = rtnl_link_get_mtu(link);
    return 0;
}

unsigned interface_mtu(const char *name)
{
    unsigned mtu = 0;
    return with_link(name, read_mtu, &mtu) ? 0 : mtu;
}

static int bring_up(struct nl_sock *socket, struct rtnl_link *link, void *context)
{
    (void)context;
    if (rtnl_link_get_flags(link) & IFF_UP)
        return 0;
    struct rtnl_link *change = rtnl_link_alloc();
    rtnl_link_set_flags(change, IFF_UP);
    int status = rtnl_link_change(socket, link, change, 0);
    rtnl_link_put(change);
    return status;
}

/* Changes an IPv4 setting, if it has the value `from`. */
static int change_setting(struct nl_sock *socket, struct rtnl_link *link, unsigned setting,
                          uint32_t from, uint32_t to)
{
    uint32_t present = 0;
    if (rtnl_link_inet_get_conf(link, setting, &present) || present != from)
        return 0;
    struct rtnl_link *change = rtnl_link_alloc();
    int status = rtnl_link_inet_set_conf(change, setting, to);
    status = status ? status : rtnl_link_change(socket, link, change, 0);
    rtnl_link_put(change);
    return status;
}

/* With the userspace datapath the host's own stack sees every frame on a port as well, and would
 * answer ARP there for the bridge's addresses. */
static int prepare_link(struct nl_sock *socket, struct rtnl_link *link, void *context)
{
    int status = change_setting(socket, link, IPV4_DEVCONF_ARP_IGNORE, 0, 1);
    return status ? status : bring_up(socket, link, context);
}

static int restore_link(struct nl_sock *socket, struct rtnl_link *link, void *context)
{
    (void)context;
    return change_setting(socket, link, IPV4_DEVCONF_ARP_IGNORE, 1, 0);
}

void interface_restore(const char *name)
{
    (void)with_link(name, restore_link, NULL);
}

/* Its controller could otherwise hand the host packets that seem to come from ours. */
static int fence_data_bridge(struct nl_sock *socket, struct rtnl_link *link, void *context)
{
    (void)context;
    int status = change_setting(socket, link, IPV4_DEVCONF_RP_FILTER, 0, 1);
    return status ? status : change_setting(socket, link, IPV4_DEVCONF_ARP_IGNORE, 0, 1);
}

static int read_received(struct nl_sock *socket, struct rtnl_link *link, void *count)
{
    (void)socket;
    *(uint64_t *)count = rtnl_link_get_stat(link, RTNL_LINK_RX_PACKETS);
    return 0;
}

uint64_t interface_received(const char *name)
{
    uint64_t count = 0;
    return with_link(name, read_received, &count) ? 0 : count;
}

bool interfaces_prepare_links(const struct plan *plan, struct error *error)
{
    for (size_t i = 0; i < plan->interface_count; i++) {
        const char *name = plan->interfaces[i];
        if (interface_mtu(name) && !report(with_link(name, prepare_link, NULL), name, error))
            return false;
    }
    return true;
}

static struct nl_addr *number_as_address(int family, uint64_t number, size_t length)
{
    uint8_t bytes[8];
    pp_write(bytes, number, length);
    return nl_addr_build(family, bytes, length);
}

static int add_address(struct nl_sock *socket, struct rtnl_link *link, uint32_t number,
                       uint32_t prefix_length)
{
    struct nl_addr *local = number_as_address(AF_INET, number, 4);
    struct rtnl_addr *address = rtnl_addr_alloc();
    nl_addr_set_prefixlen(local, (int)prefix_length);
    rtnl_addr_set_link(address, link);
    int status = rtnl_addr_set_local(address, local);
    status = status ? status : rtnl_addr_add(socket, address, NLM_F_EXCL);
    rtnl_addr_put(address);
    nl_addr_put(local);
    return status == -NLE_EXIST ? 0 : status;
}

static bool is_planned(const struct plan *plan, struct rtnl_addr *address)
{
    struct pp_cursor bytes =
        pp_cursor_over(nl_addr_get_binary_addr(rtnl_addr_get_local(address)), 4);
    uint64_t number = pp_read(&bytes, 4);
    return number == plan->address ? rtnl_addr_get_prefixlen(address) == (int)plan->prefix_length
                                   : plan->root && number == plan->controller;
}

static int remove_unplanned(struct nl_sock *socket, struct rtnl_link *link, const struct plan *plan)
{
    struct nl_cache *all = NULL;
    int status = rtnl_addr_alloc_cache(socket, &all);
    for (struct nl_object *item = status ? NULL : nl_cache_get_last(all); item && !status;
         item = nl_cache_get_prev(item)) {
        struct rtnl_addr *address = (struct rtnl_addr *)item;
        if (rtnl_addr_get_ifindex(address) == rtnl_link_get_ifindex(link) &&
            rtnl_addr_get_family(address) == AF_INET && !is_planned(plan, address))
            status = rtnl_addr_delete(socket, address, 0);
    }
    nl_cache_free(all);
    return status;
}

/* The bridge answers ARP for any address, so this one stands for all switches. */
#define ROOT_GATEWAY UINT32_C(0xa9fe5050)
/* A session's segments are small. These hold as many bytes as TCP's usual first ten, and so all of
 * a newcomer's flows. */
#define FIRST_SEGMENTS 27

/* Linux keeps about a thousand neighbours. With one for each switch, a large network would run out
 * of them, and so would any under a flood of packets from forged addresses. So a root has
 * one gateway for them all, which goes again if it stops being a root. */
static int route_network(struct nl_sock *socket, struct rtnl_link *link, const struct plan *plan)
{
    struct nl_addr *network =
        number_as_address(AF_INET, plan->address & UINT32_MAX << (32 - plan->prefix_length), 4);
    struct nl_addr *own = number_as_address(AF_INET, plan->address, 4);
    struct nl_addr *gateway = number_as_address(AF_INET, ROOT_GATEWAY, 4);
    struct rtnl_route *route = rtnl_route_alloc();
    struct rtnl_nexthop *hop = rtnl_route_nh_alloc();

    nl_addr_set_prefixlen(network, (int)plan->prefix_length);
    rtnl_route_nh_set_ifindex(hop, rtnl_link_get_ifindex(link));
    if (plan->root) {
        rtnl_route_nh_set_gateway(hop, gateway);
        rtnl_route_nh_set_flags(hop, RTNH_F_ONLINK);
        rtnl_route_set_flags(route, RTNH_F_ONLINK);
        rtnl_route_set_metric(route, RTAX_INITCWND, FIRST_SEGMENTS);
    }
    rtnl_route_add_nexthop(route, hop);
    rtnl_route_set_dst(route, network);
    rtnl_route_set_pref_src(route, own);
    int status = rtnl_route_add(socket, route, NLM_F_REPLACE);
    rtnl_route_put(route);
    nl_addr_put(gateway);
    nl_addr_put(own);
    nl_addr_put(network);
    return status;
}

static int prepare_bridge(struct nl_sock *socket, struct rtnl_link *link, void *context)
{
    const struct plan *plan = context;
    int status = remove_unplanned(socket, link, plan);
    status = status ? status : add_address(socket, link, plan->address, plan->prefix_length);
    if (!status && plan->root)
        status = add_address(socket, link, plan->controller, 32);
    status = status ? status : bring_up(socket, link, NULL);
    return status ? status : route_network(socket, link, plan);
}

/* A root reaches its controller over loopback, which a new network namespace has down. */
bool interfaces_prepare_bridge(const struct plan *plan, struct error *error)
{
    return report(with_link(BRIDGE, prepare_bridge, (void *)plan), BRIDGE, error) &&
           (!plan->data_bridge || report(with_link(plan->data_bridge, fence_data_bridge, NULL),
                                         plan->data_bridge, error)) &&
           (!plan->root || report(with_link("lo", bring_up, NULL), "lo", error));
}

struct resolution {
    uint32_t controller;
    bool by_arp;
};

static int renew_neighbour(struct nl_sock *socket, struct rtnl_link *link, void *context)
{
    const struct resolution *resolution = context;
    struct nl_addr *ip = number_as_address(AF_INET, resolution->controller, 4);
    struct nl_addr *mac = number_as_address(AF_LLC, PP_MAC_CONTROLLER, 6);
    struct rtnl_neigh *neighbour = rtnl_neigh_alloc();
    rtnl_neigh_set_ifindex(neighbour, rtnl_link_get_ifindex(link));
    rtnl_neigh_set_lladdr(neighbour, mac);
    rtnl_neigh_set_state(neighbour, NUD_STALE);
    int status = rtnl_neigh_set_dst(neighbour, ip);
    if (!status) {
        /* An entry that is still unresolved holds the SYN of the attempt that is being given up. */
        (void)rtnl_neigh_delete(socket, neighbour, 0);
        status = resolution->by_arp
                     ? 0
                     : rtnl_neigh_add(socket, neighbour, NLM_F_CREATE | NLM_F_REPLACE);
    }
    rtnl_neigh_put(neighbour);
    nl_addr_put(mac);
    nl_addr_put(ip);
    return status;
}

bool interfaces_resolve_controller(const struct plan *plan, bool by_arp, struct error *error)
{
    return report(
        with_link(BRIDGE, renew_neighbour, &(struct resolution){plan->controller, by_arp}), BRIDGE,
        error);
}
