/* What the kernel holds: links, addresses and neighbours. */
#ifndef SWITCH_INTERFACES_H
#define SWITCH_INTERFACES_H

#include "plan.h"

struct nl_sock;
struct rtnl_link;

/* Steps return libnl's error codes. */
typedef int link_step(struct nl_sock *socket, struct rtnl_link *link, void *context);
int with_link(const char *name, link_step *step, void *context);

bool kernel_has_datapath(void);
/* 0 if there is no such interface. */
unsigned interface_mtu(const char *name);

uint64_t interface_received(const char *name);
/* Lets the host answer ARP on a link again. */
void interface_restore(const char *name);

bool interfaces_prepare_links(const struct plan *plan, struct error *error);
/* The bridge's own interface is left with the planned IPv4 addresses and no others. */
bool interfaces_prepare_bridge(const struct plan *plan, struct error *error);
/* Spares the next SYN a wait for ARP, which retries only once a second; or has it ask afresh. */
bool interfaces_resolve_controller(const struct plan *plan, bool by_arp, struct error *error);

#endif
