/* The network model: links. Modules find them; the host decides whether they are up. */
#ifndef HOST_LINKS_H
#define HOST_LINKS_H

#include "host/notes.h"

/* step() in links.c moves a link between these. The host waits in none of them: it is a module's
 * deadline that calls a link silent. */
enum link_state {
    LINK_SILENT, /* down: no frame has crossed since it was last up */
    LINK_UP,
    LINK_FAULTY, /* down: a switch is lost, a port has no carrier, or a module has found a fault */
};

struct link_record {
    struct pp_link view;
    enum link_state state;
    /* As end `a` sees it, and as `b` does. Their MAC addresses tell a port from a later one with
     * the same number. */
    struct pp_neighbour neighbours[2];
    char port_names[2][PP_PORT_NAME_SIZE]; /* kept for when a port has gone */
    struct pp_quality measured;
    struct pp_module *measured_by;
    uint32_t suggested_cost; /* 0 if there is none */
    struct pp_module *costed_by;
    uint64_t last_search; /* for segments.c */
    note_list faults, holds, shares, facts;
};

/* NULL if there is none. */
struct link_record *links_get(pp_link_id link);
/* With `sw` 0, of the whole network. */
struct link_record *links_at(pp_switch_id sw, size_t index);

/* Each is NULL if it is not so. */
const char *links_why_down(const struct link_record *record);
const char *links_why_held(const struct link_record *record);

pp_link_id links_seen(struct pp_endpoint a, struct pp_endpoint b);
void links_silent(pp_link_id link);
void links_fault(struct pp_module *self, pp_link_id link, const char *reason);
void links_hold(struct pp_module *self, pp_link_id link, const char *reason);
void links_share(struct pp_module *self, pp_link_id link, bool shared);
void links_fact(struct pp_module *self, pp_link_id link, const char *key, int64_t value);
void links_release(struct pp_module *self);
void links_clear(void);
/* The switch's session or ports have changed. */
void links_review(pp_switch_id sw);
void links_forget_all(pp_switch_id sw, const char *why);

#endif
