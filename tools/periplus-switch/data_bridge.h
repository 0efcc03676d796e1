/* The user's bridge: one patch port for each link, and a controller of its own. */
#ifndef SWITCH_DATA_BRIDGE_H
#define SWITCH_DATA_BRIDGE_H

#include "change.h"

#include <periplus/memory.h>

/* Port numbers of our own bridge. */
struct patch {
    uint16_t link, to_data;
};

typedef PP_ARRAY(struct patch) patch_list;

bool data_bridge_check(const struct plan *plan, const json_t *tables, struct error *error);
/* Needs our own bridge in the tables. A data bridge that the plan does not name is left as it is.
 */
void data_bridge_change(struct change *change);
/* Takes out the patches of the links that the plan drops. */
void data_bridge_drop_ends(struct change *change);
void data_bridge_find_patches(const json_t *tables, patch_list *patches);

#endif
