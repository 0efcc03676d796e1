/* What graph-routing remembers. */
#ifndef GRAPH_ROUTING_STATE_H
#define GRAPH_ROUTING_STATE_H

#include "changes.h"
#include "protection.h"
#include "slots.h"
#include "tree.h"

#include <periplus/routing.h>

struct switch_state {
    struct slots slots;
    pp_ticket interpreter;
    bool transit; /* its interpreter and slots are confirmed in this session */

    struct tree up, down;
    struct protection protection;
    pp_ticket down_ticket;         /* in the root */
    uint64_t drafted;              /* the generation of changes that its trees answer */
    struct footprint footprint;    /* of its trees */
    PP_ARRAY(uint16_t) join_ports; /* one for each join that it anchors */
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

/* A switch; or with `b`, the links between two. By address, since a drain outlives a restart. */
struct drain {
    uint32_t a, b;
};

/* The answer to a drain, which waits for the trees of this generation. */
struct drain_reply {
    struct pp_reply *reply;
    uint64_t generation;
};

/* A route to some domain's root, declared in this one's root or in a border switch. */
struct onward {
    pp_switch_id sw;
    uint32_t root;
    bool wanted;
    struct tree tree; /* none for this domain's own root */
};

struct routing {
    PP_ARRAY(struct switch_state *) switches; /* by switch id */
    PP_ARRAY(pp_switch_id) awaiting_root;
    PP_ARRAY(struct join) joins; /* in order of connection */
    PP_ARRAY(bool) left_out;     /* by link id: it was down when graphs were last computed */
    PP_ARRAY(struct drain) drains;
    PP_ARRAY(struct drain_reply) drain_replies;
    PP_ARRAY(struct opened_route *) opened; /* by route id; NULL once it is closed */
    PP_ARRAY(struct onward) onward;
    struct pp_timer *recompute_onward;
    struct pp_timer *review_slots;
    bool slots_unsettled; /* in some switch, and so that timer runs */
    struct rounds *rounds;
    struct changes changes;
    bool renewing;
    bool anchors_rerouted; /* since their joins were last declared */
    const char *last_policy_fault;
};

static inline struct switch_state *state_of(struct pp_module *self, pp_switch_id sw)
{
    struct routing *routing = self->state;
    struct switch_state **state = pp_item(routing->switches, sw);
    if (!*state)
        *state = pp_allocate(1, sizeof **state);
    return *state;
}

#endif
