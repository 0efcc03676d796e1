/* The fence at the data bridge's own interface. The data bridge's controller could otherwise hand
 * the host packets that seem to come from the control network. Strict reverse-path filtering drops
 * those, but Linux filters by the larger of the interface's rp_filter and that of "all", and the
 * larger value, 2, is the loose one. So where "all" has 2, that value is moved to each of the other
 * interfaces, which then behave as before. */
#ifndef SWITCH_FENCE_H
#define SWITCH_FENCE_H

#include "change.h"

/* Call it before fence_prepare(). It records in the database what there will be to undo. */
void fence_record(struct change *change);
void fence_prepare(const json_t *tables);
void fence_remove(const json_t *tables);

#endif
