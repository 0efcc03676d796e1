/* Network namespaces and links, through libnl. A namespace is a descriptor and has no name, so it
 * goes with the test however the test ends. */
#ifndef NETWORK_WIRING_H
#define NETWORK_WIRING_H

#include <stdbool.h>

int namespace_create(void);
int namespace_socket(int netns, int domain, int type, int protocol);

/* Both ends are up. */
void veth_create(int netns_a, const char *name_a, int netns_b, const char *name_b);
void veth_create_down(int netns_a, const char *name_a, int netns_b, const char *name_b);
/* Passes every frame that arrives at one interface out of the other, in place of any earlier one.
 */
void interface_splice(int netns, const char *from, const char *to);
void interface_unsplice(int netns, const char *from);
/* A namespace whose own interfaces send nothing. */
int namespace_create_quiet(void);
void linux_bridge_create(int netns, const char *name);
void interface_enslave(int netns, const char *name, const char *bridge);
/* Its bridge then passes nothing between it and other isolated ports. */
void interface_isolate(int netns, const char *name);
void interface_set_up(int netns, const char *name, bool up);
/* Drops all that the interface sends, and leaves its carrier alone. */
void interface_set_mute(int netns, const char *name, bool mute);

#endif
