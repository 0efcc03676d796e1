/* What periplusctl can ask: the host's own reports, and the commands that modules add. */
#ifndef HOST_COMMANDS_H
#define HOST_COMMANDS_H

#include "base/log.h"

#include <jansson.h>

void commands_add(struct pp_module *self, const char *name, pp_command_handler *handler);
void commands_release(struct pp_module *self);
bool commands_exist(const char *name);
/* NULL on failure. */
json_t *commands_run(const char *name, const char *const *arguments, size_t count,
                     struct error *error);

void reply_object(struct pp_reply *reply, const char *key);
void reply_array(struct pp_reply *reply, const char *key);
void reply_close(struct pp_reply *reply);
void reply_text(struct pp_reply *reply, const char *key, const char *text);
void reply_int(struct pp_reply *reply, const char *key, int64_t value);
void reply_bool(struct pp_reply *reply, const char *key, bool value);
void reply_error(struct pp_reply *reply, const char *format, ...) PRINTF_LIKE(2);

#endif
