#include "addresses.h"

#include "bridge.h"
#include "findings.h"
#include "interfaces.h"
#include "offloads.h"
#include "routes.h"

#include <periplus/packet.h>
#include <periplus/pipeline.h>

#include <linux/if.h>
#include <netlink/route/addr.h>
#include <netlink/route/link.h>
#include <netlink/route/neighbour.h>
#include <netlink/route/neightbl.h>

enum {
    ARP_GAP_MS = 200,
    /* Together they outlast Open vSwitch's longest attempt. */
    ARP_TRIES = 45,
};

static int add_address(struct nl_sock *socket, struct rtnl_link *link, struct prefix wanted)
{
    struct nl_addr *local = number_as_address(AF_INET, wanted.address, 4);
    struct rtnl_addr *address = rtnl_addr_alloc();
    nl_addr_set_prefixlen(local, (int)wanted.length);
    rtnl_addr_set_link(address, link);
    int status = rtnl_addr_set_local(address, local);
    status = status ? status : rtnl_addr_add(socket, address, NLM_F_EXCL);
    rtnl_addr_put(address);
    nl_addr_put(local);
    if (!status)
        found_drift(BRIDGE " has lost its address %s/%u", pp_dotted(wanted.address), wanted.length);
    return status == -NLE_EXIST ? 0 : status;
}

static int remove_if_unplanned(struct nl_sock *socket, struct rtnl_addr *address,
                               const struct plan *plan)
{
    struct pp_cursor bytes =
        pp_cursor_over(nl_addr_get_binary_addr(rtnl_addr_get_local(address)), 4);
    uint32_t number = (uint32_t)pp_read(&bytes, 4);
    int length = rtnl_addr_get_prefixlen(address);

    if (number == plan->address ? length == (int)plan->prefix_length
                                : plan->root && number == plan->controller)
        return 0;
    found_drift(BRIDGE " has the address %s/%d, which is not its own", pp_dotted(number), length);
    int status = rtnl_addr_delete(socket, address, 0);
    return status == -NLE_NOADDR ? 0 : status;
}

static int set_addresses(struct nl_sock *socket, struct rtnl_link *link, void *context)
{
    const struct plan *plan = context;
    struct nl_cache *all = NULL;
    int status = rtnl_addr_alloc_cache(socket, &all);

    for (struct nl_object *item = status ? NULL : nl_cache_get_last(all); item && !status;
         item = nl_cache_get_prev(item)) {
        struct rtnl_addr *address = (struct rtnl_addr *)item;
        if (rtnl_addr_get_ifindex(address) == rtnl_link_get_ifindex(link) &&
            rtnl_addr_get_family(address) == AF_INET)
            status = remove_if_unplanned(socket, address, plan);
    }
    nl_cache_free(all);
    if (!status)
        status = add_address(socket, link, (struct prefix){plan->address, plan->prefix_length});
    if (!status && plan->root)
        status = add_address(socket, link, (struct prefix){plan->controller, 32});
    return status;
}

static int bring_up(const char *name)
{
    struct interface interface;

    if (interface_read(name, &interface) && interface.flags & IFF_UP)
        return 0;
    found_drift("%s is down", name);
    return interface_set_flag(name, IFF_UP);
}

/* Open vSwitch sets both from its database, but does not notice every later change. */
static int set_mtu_and_mac(const struct plan *plan)
{
    struct interface interface;
    unsigned mtu = bridge_mtu(plan);
    int status = interface_read(BRIDGE, &interface) ? 0 : -NLE_NODEV;

    if (!status && interface.mtu != mtu) {
        found_drift(BRIDGE " has an MTU of %u, and not %u", interface.mtu, mtu);
        status = interface_set_mtu(BRIDGE, mtu);
    }
    if (!status && interface.mac != plan_bridge_mac(plan)) {
        found_drift(BRIDGE " has the wrong MAC address");
        status = interface_set_mac(BRIDGE, plan_bridge_mac(plan));
    }
    return status;
}

/* A root reaches its controller over loopback, which a new network namespace has down. */
bool addresses_prepare(const struct plan *plan, struct error *error)
{
    offloads_make_safe(BRIDGE, OFFLOADS_OF_BRIDGE);
    int status = set_mtu_and_mac(plan);
    status = status ? status : with_link(BRIDGE, set_addresses, (void *)plan);
    status = status ? status : bring_up(BRIDGE);
    status = status ? status : with_link(BRIDGE, routes_prepare, (void *)plan);
    return interface_report(status, BRIDGE, error) &&
           (!plan->root || interface_report(bring_up("lo"), "lo", error));
}

static int set_arp_timers(struct nl_sock *socket, struct rtnl_link *link, void *context)
{
    struct rtnl_neightbl *table = pp_allocated(rtnl_neightbl_alloc());

    (void)context;
    rtnl_neightbl_set_family(table, AF_INET);
    rtnl_neightbl_set_name(table, "arp_cache");
    rtnl_neightbl_set_dev(table, rtnl_link_get_ifindex(link));
    rtnl_neightbl_set_retrans_time(table, ARP_GAP_MS);
    rtnl_neightbl_set_mcast_probes(table, ARP_TRIES);
    int status = rtnl_neightbl_change(socket, table, table);
    rtnl_neightbl_put(table);
    return status;
}

void addresses_hasten_arp(void)
{
    int status = with_link(BRIDGE, set_arp_timers, NULL);

    if (status)
        log_warning("cannot shorten the ARP timers of " BRIDGE ", so joining may be slow: %s",
                    nl_geterror(status));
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

bool addresses_resolve_controller(const struct plan *plan, bool by_arp, struct error *error)
{
    return interface_report(
        with_link(BRIDGE, renew_neighbour, &(struct resolution){plan->controller, by_arp}), BRIDGE,
        error);
}
