/* The state-directory: what the controller and its modules keep between runs. Each thing is one
 * state file (base/state_file.h), NAME.json for the core's and MODULE.NAME.json for a module's. */
#ifndef HOST_STORAGE_H
#define HOST_STORAGE_H

#include "base/state_file.h"

/* Makes the directory if need be. With NULL, or with a warning if it cannot be used, nothing is
 * kept. */
void storage_open(const char *directory);
/* The caller frees it. NULL if nothing is kept. */
char *storage_path(const char *name);

/* The caller owns the result. NULL if there is none. */
json_t *storage_load(const char *name, int newest_version);
/* Takes over `object`. Warns if it cannot be written. */
bool storage_save(const char *name, int version, json_t *object);
void storage_remove(const char *name);
void storage_reject(const char *name, const char *why);

/* For modules; host.h describes them. */
char *storage_load_text(struct pp_module *self, const char *name, uint32_t *version);
bool storage_save_text(struct pp_module *self, const char *name, uint32_t version,
                       const char *text);
void storage_reject_text(struct pp_module *self, const char *name, const char *why);

/* A JSON string must be UTF-8, and text to be kept need not be. So each byte is stored as the
 * character with that number. The second returns NULL for anything else; the caller frees it. */
json_t *storage_pack_text(const char *text);
char *storage_unpack_text(const json_t *string);

#endif
