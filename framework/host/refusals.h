/* The flows that one switch has rejected in its present session, and what is held back for that:
 * the one set if it is isolated, and otherwise all the sets of its module. */
#ifndef HOST_REFUSALS_H
#define HOST_REFUSALS_H

#include "host/flow_set.h"

struct refusal {
    uint64_t module_cookie;
    uint64_t set_id;  /* 0 for the whole module */
    pp_ticket ticket; /* of that set */
    char *why;
};

/* It starts zeroed. */
typedef PP_ARRAY(struct refusal) refusal_list;

void refusals_add(refusal_list *list, const struct pp_flow_set *set, pp_ticket ticket,
                  const char *why);
bool refusals_hold_back(const refusal_list *list, const struct pp_flow_set *set);
/* Whether what the module declared with this ticket is held back. */
bool refusals_cover(const refusal_list *list, const struct module *module, pp_ticket ticket);

/* Each returns whether it has lifted any: those that hold a set back; a module's, or with NULL all.
 */
bool refusals_lift_for_set(refusal_list *list, const struct pp_flow_set *set);
bool refusals_lift(refusal_list *list, const struct module *module);

#endif
