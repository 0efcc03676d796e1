/* The kernel's network interfaces, through netlink. */
#ifndef SWITCH_INTERFACES_H
#define SWITCH_INTERFACES_H

#include "plan.h"

struct nl_sock;
struct nl_addr;
struct rtnl_link;

struct interface {
    int index;
    unsigned mtu, flags;
    uint64_t mac, received;
};

/* False, with a zeroed result, if there is no such interface. */
bool interface_read(const char *name, struct interface *interface);

/* The rest return libnl's error codes. */
typedef int link_step(struct nl_sock *socket, struct rtnl_link *link, void *context);
int with_link(const char *name, link_step *step, void *context);

int interface_set_flag(const char *name, unsigned flag);
int interface_set_mtu(const char *name, unsigned mtu);
int interface_set_mac(const char *name, uint64_t mac);
/* `setting` is one of IPV4_DEVCONF_*. Reading gives 0 where that fails. */
uint32_t interface_ipv4_setting(const char *name, unsigned setting);
int interface_set_ipv4_setting(const char *name, unsigned setting, uint32_t value);

/* True for a status of 0. Otherwise it sets the error. */
bool interface_report(int status, const char *name, struct error *error);
/* The caller releases it. */
struct nl_addr *number_as_address(int family, uint64_t number, size_t length);

bool kernel_has_datapath(void);

#endif
