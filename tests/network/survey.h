/* What the controller and the switches say of the rig's network. */
#ifndef NETWORK_SURVEY_H
#define NETWORK_SURVEY_H

#include "rig.h"

bool is_in_state(int node, const char *state);
long sessions_of(int node);
/* What the controller has logged since rig_boot() returned. */
const char *log_since_boot(void);
long all_sessions(void);
bool all_are_managed(void);
/* Every switch is managed, and `links` lists the rig's links, all up, and no others. */
bool network_is_whole(void);
/* The link's entry in `links`, or NULL. */
json_t *link_row(const struct rig_link *link);
bool link_is(const struct rig_link *link, const char *state);
/* The nodes of the primary path, such as "0 1 6 7". `direction` is "up" or "down". */
const char *path_of(int node, const char *direction);

/* The controller believes BFD on every link. */
bool bfd_is_up(void);

bool uses_kernel_datapath(int node);
/* The switch's flows, sorted, without counters and without those that it has learned. */
char *flows_of(int node);
/* The flows that have come or gone since flows_of() gave `before`. */
char *flow_changes(int node, const char *before);
#define count_lines(text) occurrences(text, "\n")

/* The switch holds the flows that `periplusctl flows` lists, and no others of the controller's. */
bool table_is_as_declared(int node);
/* Returns once the controller has sent no flows for a whole C-Adv round. */
void await_calm(void);
void await_rounds(long count);

#endif
