/* The network model: which box each switch is. A switch is a place in the network, with an address
 * and a name. Its identity says which box stands there, so a box can be known before it has an
 * address, and another can take its place. */
#ifndef HOST_IDENTITIES_H
#define HOST_IDENTITIES_H

#include "host/switches.h"

/* NULL if there is none. */
struct switch_record *identities_find(const char *identity);
/* host.h describes these two. */
pp_switch_id identities_introduce(const char *identity);
bool identities_replace(pp_switch_id sw, const char *identity);
/* A session has proved that this box is the switch. An empty identity changes nothing. */
void identities_prove(struct switch_record *record, const char *identity);
void identities_clear(void);

#endif
