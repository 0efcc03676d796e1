/* What periplusctl can ask: the host's own reports, and the commands that modules add. */
#ifndef HOST_COMMANDS_H
#define HOST_COMMANDS_H

#include "host/reply.h"

void commands_add(struct pp_module *self, const char *name, pp_command_handler *handler);
void commands_release(struct pp_module *self);
bool commands_exist(const char *name);
/* NULL on failure. */
json_t *commands_run(const char *name, const char *const *arguments, size_t count,
                     struct error *error);
/* The same, but if asker->awaited is set afterwards, the answer will come later. */
json_t *commands_ask(const char *name, const char *const *arguments, size_t count,
                     struct asker *asker, struct error *error);

#endif
