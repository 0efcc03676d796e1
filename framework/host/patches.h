/* Declared pairs of patch ports against those that each switch has. Each has a tag in its
 * Interface row that names its module, so that it can be taken out when that module is gone. */
#ifndef HOST_PATCHES_H
#define HOST_PATCHES_H

#include "base/log.h"

#include <jansson.h>

void patches_declare(struct pp_module *self, pp_switch_id sw, const struct pp_patch *patches,
                     size_t count);
void patches_release(struct pp_module *self);
void patches_clear(void);

/* Updates of the Port table, by UUID. A port can be taken out only by its UUID. */
bool patches_observe(pp_switch_id sw, json_t *row_updates, struct error *error);
void patches_disconnect(pp_switch_id sw);
/* Adds what makes the Interface rows agree. With `sweep`, silent modules lose their ports too. */
void patches_add_operations(pp_switch_id sw, json_t *interfaces, bool sweep, json_t *operations);

#endif
