/* The network model: links. Modules find them; the host decides whether they are up. */
#ifndef HOST_LINKS_H
#define HOST_LINKS_H

#include "config/link_rules.h"
#include "host/notes.h"

struct link_record {
    struct pp_link view;
    uint64_t mac_a, mac_b; /* tell a port from a later one with the same number */
    char name_a[PP_PORT_NAME_SIZE], name_b[PP_PORT_NAME_SIZE]; /* for when a port has gone */
    bool seen; /* a frame has crossed since it last went down */
    note_list faults, holds, shares, facts;
};

/* NULL if there is none. */
struct link_record *links_get(pp_link_id link);
/* With `sw` 0, of the whole network. */
struct link_record *links_at(pp_switch_id sw, size_t index);

/* Each is NULL if it is not so. */
const char *links_why_down(const struct link_record *record);
const char *links_why_held(const struct link_record *record);
const char *links_list(pp_link_id link, const char *list, size_t index);

pp_link_id links_seen(struct pp_endpoint a, struct pp_endpoint b);
void links_silent(pp_link_id link);
void links_fault(struct pp_module *self, pp_link_id link, const char *reason);
void links_hold(struct pp_module *self, pp_link_id link, const char *reason);
void links_share(struct pp_module *self, pp_link_id link, bool shared);
void links_fact(struct pp_module *self, pp_link_id link, const char *key, int64_t value);
void links_release(struct pp_module *self);
void links_clear(void);
/* The configuration has changed from one with these rules. */
void links_reconfigure(const link_rules *old);
/* The switch's session or ports have changed. */
void links_review(pp_switch_id sw);
void links_forget_all(pp_switch_id sw, const char *why);

#endif
