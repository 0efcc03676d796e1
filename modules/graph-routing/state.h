/* What graph-routing remembers. */
#ifndef GRAPH_ROUTING_STATE_H
#define GRAPH_ROUTING_STATE_H

#include "protection.h"
#include "slots.h"
#include "tree.h"

#include <periplus/routing.h>

struct member {
    struct slots slots;
    pp_ticket interpreter;
    bool transit; /* its interpreter and slots are confirmed in this session */

    struct tree up, down;
    struct protection protection;
    pp_ticket down_ticket; /* in the root */
    uint64_t drafted;      /* the generation of news that its trees answer */
    bool up_declared;
    bool awaits_root; /* has new trees, and the root has not confirmed the downward one */
};

struct join {
    struct pp_join_route route;
    pp_switch_id root; /* 0 until it is declared */
    pp_ticket ticket;
    pp_ticket anchor_ticket; /* of the anchor's tree down, which this route is made from */
    bool announced;
};

/* A switch; or with `b`, the links between two. */
struct drain {
    pp_switch_id a, b;
};

/* A route to some domain's root, declared in this one's root or in a border switch. */
struct onward {
    pp_switch_id sw;
    uint32_t root;
    bool wanted;
    struct tree tree; /* none for this domain's own root */
};

struct routing {
    PP_ARRAY(struct member *) members; /* by switch id */
    PP_ARRAY(pp_switch_id) awaiting_root;
    PP_ARRAY(struct join) joins;
    PP_ARRAY(bool) left_out; /* by link id: it was down when graphs were last computed */
    PP_ARRAY(struct drain) drains;
    PP_ARRAY(struct onward) onward;
    struct pp_timer *recompute_onward;
    struct rounds *rounds;
    bool renewing;
    const char *last_policy_fault;
};

static inline struct member *member_of(struct pp_module *self, pp_switch_id sw)
{
    struct routing *routing = self->state;
    struct member **member = pp_item(routing->members, sw);
    if (!*member)
        *member = pp_allocate(1, sizeof **member);
    return *member;
}

#endif
