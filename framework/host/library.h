/* From a configuration section to a module that is loaded and checked, but not started. */
#ifndef HOST_LIBRARY_H
#define HOST_LIBRARY_H

#include "config/config.h"
#include "host/module.h"

static inline struct options options_of(const struct module *module)
{
    return (struct options){module->descriptor->options, module->section};
}

/* Where this program's own modules are. The caller frees it; NULL on failure. */
char *library_bundled_directory(struct error *error);
/* Looks in module-path, then in `bundled`. NULL on failure. */
struct module *library_open(const struct config *config, const struct section *section,
                            const char *bundled, struct error *error);
void library_close(struct module *module);

#endif
