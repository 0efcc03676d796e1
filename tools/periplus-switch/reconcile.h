/* One pass over the switch: each step compares a part of it with the plan, and changes only what
 * differs. The first pass sets the switch up, and any later one repairs it. */
#ifndef SWITCH_RECONCILE_H
#define SWITCH_RECONCILE_H

#include "boot_flows.h"
#include "links.h"
#include "queues.h"

/* What one pass hands to the next. It starts zeroed, but for the first two members. */
struct reconciler {
    bool is_agent; /* it goes on without a data bridge or queues: that is better than no switch */
    const char *state_directory; /* recorded, so that `remove` finds it; it may be NULL */
    link_history links;
    flow_history flows;
    queue_history queues;
    uint64_t again_ms; /* when something that was put off is due */
};

/* `setting_up` says that differences are expected, and not worth a line in the log. */
bool reconcile(struct reconciler *reconciler, const struct plan *plan, bool setting_up,
               struct error *error);
void reconciler_free(struct reconciler *reconciler);

#endif
