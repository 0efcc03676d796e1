/* The proven settings: the last that reached the controller. They are kept in the state directory,
 * with copies of the TLS files, since a change may have replaced or deleted the originals. */
#ifndef SWITCH_PROVEN_H
#define SWITCH_PROVEN_H

#include "plan.h"

/* The caller owns the plan. NULL if there is none. */
struct plan *proven_load(const char *directory);
/* Also records the ports and the datapath that the bridge has now, which the flags may not name. */
bool proven_save(const char *directory, const struct plan *plan, struct error *error);
bool proven_forget(const char *directory, struct error *error);

/* Whether the last start of the agent left a mark. If not, this leaves one; if so, it takes it
 * away. Where no mark can be left, the answer is yes. */
bool proven_toggle_mark(const char *directory);

#endif
