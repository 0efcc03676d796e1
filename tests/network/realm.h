/* A rig with several controllers. Each is known by the number of its root. */
#ifndef NETWORK_REALM_H
#define NETWORK_REALM_H

#include "survey.h"

/* The switches join with the `borders` silent, so each domain is one part of `inner`. It returns
 * with the borders open, and every switch managed. `roots` is as "0 3 6". */
void realm_boot(const char *inner, const char *borders, const char *roots, const char *config);
void realm_start_controller(int root, const char *config);
void realm_kill_controller(int root);

/* The one root whose controller manages the node; -1 if none does, or several do. */
int owner_of(int node);
/* For each node in turn, as "0 0 3 3". */
const char *owners(void);
/* What one controller's `domains` says of another's; NULL if nothing. */
json_t *domain_row(int root, int other);
size_t borders_in_state(int root, int other, const char *state);
/* Every border is up, with BFD up at both its ends. */
bool borders_are_watched(void);
/* A datagram gets from either root to the other. */
bool roots_in_touch(int a, int b);

#endif
