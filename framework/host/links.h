/* The network model: links. Modules find them; the host decides whether they are up. */
#ifndef HOST_LINKS_H
#define HOST_LINKS_H

#include "host/notes.h"

struct link_record {
    struct pp_link view;
    uint64_t mac_a, mac_b; /* tell a port from a later one with the same number */
    bool seen;             /* a frame has crossed since it last went down */
    const char *why_down;
};

/* NULL if there is none. */
struct link_record *links_get(pp_link_id link);
/* With `sw` 0, of the whole network. */
struct link_record *links_at(pp_switch_id sw, size_t index);

pp_link_id links_seen(struct pp_endpoint a, struct pp_endpoint b);
void links_silent(pp_link_id link);
/* The switch's session or ports have changed. */
void links_review(pp_switch_id sw);

#endif
