/* The modules that one configuration asks for: checked against each other, and in starting order.
 */
#ifndef HOST_MODULE_LIST_H
#define HOST_MODULE_LIST_H

#include "host/library.h"

struct module_entry {
    struct module *module;
    const struct section *section; /* in the list's configuration */
};

typedef PP_ARRAY(struct module_entry) module_list;

/* Takes the modules that `running` has from there, and opens the rest. On failure it is left empty.
 */
bool module_list_make(module_list *made, const struct config *config, const char *bundled,
                      const module_list *running, struct error *error);
/* Closes the modules that `kept` does not have. */
void module_list_free(module_list *gone, const module_list *kept);

const struct module_entry *module_list_find(const module_list *list, const char *name);
/* The place of the first provider from `start` on, or the number of modules. */
size_t module_list_provider(const module_list *list, const char *service, size_t start);
/* NULL if it does not provide it. */
const struct pp_service *module_service(const struct module *module, const char *name);

#endif
