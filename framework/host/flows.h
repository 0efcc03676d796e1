/* Declared flows against installed ones, for each switch. This works out the difference; the
 * platform sends it. */
#ifndef HOST_FLOWS_H
#define HOST_FLOWS_H

#include "host/flow_set.h"

struct found_flow {
    uint64_t cookie;
    struct pp_found_flow flow;
    uint64_t set_id; /* from its note, or 0 */
};

struct flow_addition {
    const struct pp_flow_set *set;
    const struct of_flow *flow;
};

/* To be applied atomically, deletions first. Its pointers last until a module next runs. */
struct flow_change {
    PP_ARRAY(uint64_t) deletions;
    PP_ARRAY(struct flow_addition) additions;
    pp_ticket ticket;
    bool untried; /* it holds some module's first flows, with no precedent (precedents.h) */
};

/* For modules. */
pp_ticket flows_declare(struct pp_flow_set *set);
bool flows_confirmed(struct pp_module *self, pp_switch_id sw, pp_ticket ticket);
const struct pp_found_flow *flows_found(struct pp_module *self, pp_switch_id sw, size_t index);
void flows_release(struct pp_module *self);

void flows_clear(void);

/* For the platform. The switch holds exactly these declared flows, whatever was believed. */
void flows_observe(pp_switch_id sw, const struct found_flow *found, size_t count);
/* False if there is no difference. Otherwise the change is taken to succeed, unless
 * flows_observe() says otherwise. Its ticket is set either way. */
bool flows_take_change(pp_switch_id sw, struct flow_change *change);
void flow_change_free(struct flow_change *change);
void flows_confirm(pp_switch_id sw, pp_ticket ticket);
/* The switch has rejected the flow with this cookie. Its set is held back (refusals.h) until the
 * module declares something new, or is forgiven. */
void flows_refuse(pp_switch_id sw, uint64_t cookie, const char *cause);
/* Lets the sets that are held back be sent again. */
void flows_forgive(pp_switch_id sw);
void flows_removed(pp_switch_id sw, uint64_t cookie);
void flows_disconnect(pp_switch_id sw);

/* Lets what nobody has declared be deleted from this switch. */
void flows_sweep(pp_switch_id sw);
/* Has the platform told again, once modules have run. */
void flows_recheck(pp_switch_id sw);
/* Tells the platform of each switch that may have a difference. */
void flows_announce(void);

/* How many declared flows the switch is taken to hold. */
size_t flows_installed_count(pp_switch_id sw);
bool flows_settled(pp_switch_id sw);
/* Why the switch refused a flow, or NULL. */
const char *flows_refusal(pp_switch_id sw);
void flows_visit(pp_switch_id sw, void (*visit)(const struct pp_flow_set *set, void *context),
                 void *context);

#endif
