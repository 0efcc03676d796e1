/* Which other controllers the modules want to talk to. The platform keeps the connections. */
#ifndef HOST_PEERS_H
#define HOST_PEERS_H

#include <periplus/host.h>

void peers_want(struct pp_module *self, uint32_t root, bool wanted);
void peers_release(struct pp_module *self);

/* 0 past the last. One that several modules want comes several times. */
uint32_t peers_wanted_at(size_t index);
bool peers_is_wanted(uint32_t root);

#endif
