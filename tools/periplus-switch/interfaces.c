#include "interfaces.h"

#include <periplus/packet.h>

#include <netlink/genl/ctrl.h>
#include <netlink/route/link.h>
#include <netlink/route/link/inet.h>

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

bool interface_report(int status, const char *name, struct error *error)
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

struct nl_addr *number_as_address(int family, uint64_t number, size_t length)
{
    uint8_t bytes[8];
    pp_write(bytes, number, length);
    return pp_allocated(nl_addr_build(family, bytes, length));
}

static int read_facts(struct nl_sock *socket, struct rtnl_link *link, void *interface)
{
    struct nl_addr *address = rtnl_link_get_addr(link);
    struct pp_cursor mac =
        address ? pp_cursor_over(nl_addr_get_binary_addr(address), nl_addr_get_len(address))
                : (struct pp_cursor){0};
    (void)socket;
    *(struct interface *)interface = (struct interface){
        rtnl_link_get_ifindex(link), rtnl_link_get_mtu(link), rtnl_link_get_flags(link),
        pp_read(&mac, 6), rtnl_link_get_stat(link, RTNL_LINK_RX_PACKETS)};
    return 0;
}

bool interface_read(const char *name, struct interface *interface)
{
    *interface = (struct interface){0};
    return !with_link(name, read_facts, interface);
}

static int change_link(struct nl_sock *socket, struct rtnl_link *link, void *change)
{
    return rtnl_link_change(socket, link, change, 0);
}

/* Takes over `change`. */
static int apply(const char *name, struct rtnl_link *change)
{
    int status = with_link(name, change_link, change);
    rtnl_link_put(change);
    return status;
}

int interface_set_flag(const char *name, unsigned flag)
{
    struct rtnl_link *change = pp_allocated(rtnl_link_alloc());
    rtnl_link_set_flags(change, flag);
    return apply(name, change);
}

int interface_set_mtu(const char *name, unsigned mtu)
{
    struct rtnl_link *change = pp_allocated(rtnl_link_alloc());
    rtnl_link_set_mtu(change, mtu);
    return apply(name, change);
}

int interface_set_mac(const char *name, uint64_t mac)
{
    struct rtnl_link *change = pp_allocated(rtnl_link_alloc());
    struct nl_addr *address = number_as_address(AF_LLC, mac, 6);
    rtnl_link_set_addr(change, address);
    nl_addr_put(address);
    return apply(name, change);
}

struct ipv4_setting {
    unsigned which;
    uint32_t value;
};

static int read_ipv4_setting(struct nl_sock *socket, struct rtnl_link *link, void *context)
{
    struct ipv4_setting *setting = context;
    (void)socket;
    return rtnl_link_inet_get_conf(link, setting->which, &setting->value);
}

uint32_t interface_ipv4_setting(const char *name, unsigned setting)
{
    struct ipv4_setting read = {setting};
    return with_link(name, read_ipv4_setting, &read) ? 0 : read.value;
}

int interface_set_ipv4_setting(const char *name, unsigned setting, uint32_t value)
{
    struct rtnl_link *change = pp_allocated(rtnl_link_alloc());
    rtnl_link_inet_set_conf(change, setting, value);
    return apply(name, change);
}
