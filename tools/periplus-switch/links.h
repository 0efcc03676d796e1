/* The links, as interfaces of the kernel. */
#ifndef SWITCH_LINKS_H
#define SWITCH_LINKS_H

#include "change.h"

/* Which interfaces have been seen up, and since when each has been down. It starts zeroed. */
typedef PP_ARRAY(struct seen_link {
    int index;
    uint64_t down_since_ms;
}) link_history;

/* Brings the listed links up. One that has just been set down is left so for a moment, since
 * another program may be renaming it or changing its address; `again_ms` is then lowered to the
 * time to come back. */
bool links_raise(const struct plan *plan, link_history *history, uint64_t *again_ms,
                 struct error *error);
/* What is left to do once they are ports, and the database has recorded how to undo it. */
void links_finish(const struct plan *plan, const json_t *tables);
/* Undoes all but bringing it up, for a link's Interface row. */
void link_restore(const json_t *tables, const json_t *link);

#endif
