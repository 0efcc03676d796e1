/* Declared OVSDB settings against those that each switch has. Every key that we set has a tag in
 * the row's external_ids that names its module, so that it can be cleared when that module is gone.
 */
#ifndef HOST_SETTINGS_H
#define HOST_SETTINGS_H

#include "base/log.h"

#include <jansson.h>

/* For modules. */
void settings_declare(struct pp_module *self, pp_switch_id sw, const struct pp_setting *settings,
                      size_t count);
void settings_watch(struct pp_module *self, const char *column);
bool settings_known(pp_switch_id sw);
const char *settings_get(pp_switch_id sw, const char *interface, const char *column,
                         const char *key);
void settings_release(struct pp_module *self);

void settings_clear(void);

/* For the platform. The columns of the Interface table to monitor; the caller owns the array. */
json_t *settings_columns(void);
/* Row updates, by UUID, as a monitor gives them. False if the table grows beyond reason. */
bool settings_observe(pp_switch_id sw, json_t *row_updates, struct error *error);
/* Tells the platform of those, once modules have had the chance to claim what was found. */
void settings_announce(void);
void settings_disconnect(pp_switch_id sw);
/* The operations of a transaction, which the caller owns, or NULL if there is no difference. */
json_t *settings_take_change(pp_switch_id sw);

/* Lets what nobody has declared be cleared from this switch. */
void settings_sweep(pp_switch_id sw);

#endif
