/* An interface that faces a customer, as the kernel has it.
 *
 * With the userspace datapath, the host's own stack sees every frame on a port too. So the
 * interface is fenced off: it has no IPv6, answers no ARP, and filters by reverse path. Linux then
 * takes no IPv4 from it, since it has no address either. */
#ifndef SWITCH_CUSTOMER_H
#define SWITCH_CUSTOMER_H

#include <stdbool.h>

/* NULL if the interface exists, and the host has no other use for it. */
const char *customer_why_unfit(const char *name);
/* Fences it off, and then brings it up. False if either fails. */
bool customer_prepare(const char *name);
/* Gives it the settings that a new interface would have. */
void customer_restore(const char *name);

#endif
