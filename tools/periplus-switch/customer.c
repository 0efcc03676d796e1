#include "customer.h"

#include "findings.h"
#include "interfaces.h"

#include <errno.h>
#include <linux/if.h>
#include <linux/if_arp.h>
#include <netlink/route/addr.h>
#include <netlink/route/link.h>

static const struct setting {
    const char *family, *name;
    int value;
} fence[] = {{"ipv4", "rp_filter", 1}, {"ipv4", "arp_ignore", 8}, {"ipv6", "disable_ipv6", 1}};

/* Every interface that is up gets an IPv6 address for its link, so that is no sign of use. */
static bool has_address(struct nl_sock *socket, int index)
{
    struct nl_cache *all = NULL;
    bool found = rtnl_addr_alloc_cache(socket, &all);

    for (struct nl_object *item = all ? nl_cache_get_first(all) : NULL; item;
         item = nl_cache_get_next(item)) {
        struct rtnl_addr *address = (struct rtnl_addr *)item;
        found |= rtnl_addr_get_ifindex(address) == index &&
                 (rtnl_addr_get_family(address) == AF_INET ||
                  rtnl_addr_get_scope(address) != RT_SCOPE_LINK);
    }
    nl_cache_free(all);
    return found;
}

/* The two ends of a veth name each other in the same way, and are no such stack. */
static bool carries_others(struct nl_sock *socket, struct rtnl_link *link)
{
    struct nl_cache *all = NULL;
    bool found = rtnl_link_alloc_cache(socket, AF_UNSPEC, &all);
    int32_t elsewhere;

    for (struct nl_object *item = all ? nl_cache_get_first(all) : NULL; item;
         item = nl_cache_get_next(item)) {
        struct rtnl_link *other = (struct rtnl_link *)item;
        found |= rtnl_link_get_master(other) == rtnl_link_get_ifindex(link) ||
                 (rtnl_link_get_link(other) == rtnl_link_get_ifindex(link) &&
                  rtnl_link_get_link(link) != rtnl_link_get_ifindex(other) &&
                  rtnl_link_get_link_netnsid(other, &elsewhere));
    }
    nl_cache_free(all);
    return found;
}

static int judge(struct nl_sock *socket, struct rtnl_link *link, void *context)
{
    const char **why = context;

    *why = rtnl_link_get_arptype(link) != ARPHRD_ETHER ? "it is no Ethernet interface"
           : has_address(socket, rtnl_link_get_ifindex(link))
               ? "it has an IP address, and so is in other use; remove that address"
           : rtnl_link_get_master(link)   ? "it is part of a bridge or a bond"
           : carries_others(socket, link) ? "other interfaces, such as VLANs, depend on it"
                                          : NULL;
    return 0;
}

const char *customer_why_unfit(const char *name)
{
    const char *why = "the switch has no such interface";

    (void)with_link(name, judge, &why);
    return why;
}

static FILE *open_setting(const struct setting *setting, const char *interface, const char *mode)
{
    char path[128];

    snprintf(path, sizeof path, "/proc/sys/net/%s/conf/%s/%s", setting->family, interface,
             setting->name);
    return fopen(path, mode);
}

/* -1 if it is not there, as with a kernel that has no IPv6. */
static int read_setting(const struct setting *setting, const char *interface)
{
    FILE *file = open_setting(setting, interface, "re");
    int digit = file ? fgetc(file) : EOF;

    if (file)
        fclose(file);
    return digit == EOF ? -1 : digit - '0';
}

static bool write_setting(const struct setting *setting, const char *interface, int value)
{
    int present = read_setting(setting, interface);

    if (present < 0 || present == value)
        return true;
    FILE *file = open_setting(setting, interface, "we");
    if (file)
        fprintf(file, "%d\n", value);
    return file && !fclose(file);
}

bool customer_prepare(const char *name)
{
    struct interface interface;

    if (!interface_read(name, &interface))
        return false;
    for (size_t i = 0; i < PP_COUNT(fence); i++) {
        if (write_setting(&fence[i], name, fence[i].value))
            continue;
        found_problem("%s cannot be fenced off for a circuit: its %s cannot be set: %s", name,
                      fence[i].name, strerror(errno));
        return false;
    }
    return interface.flags & IFF_UP || !interface_set_flag(name, IFF_UP);
}

void customer_restore(const char *name)
{
    for (size_t i = 0; i < PP_COUNT(fence); i++)
        (void)write_setting(&fence[i], name, read_setting(&fence[i], "default"));
}
