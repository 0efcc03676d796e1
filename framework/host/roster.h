/* The modules that one configuration asks for: checked against each other, and in starting order.
 */
#ifndef HOST_ROSTER_H
#define HOST_ROSTER_H

#include "host/library.h"

struct member {
    struct module *module;
    const struct section *section; /* in the roster's configuration */
};

typedef PP_ARRAY(struct member) roster;

/* Takes the modules that `running` has from there, and opens the rest. On failure it is left empty.
 */
bool roster_make(roster *made, const struct config *config, const char *bundled,
                 const roster *running, struct error *error);
/* Closes the modules that `kept` does not have. */
void roster_free(roster *gone, const roster *kept);

const struct member *roster_find(const roster *list, const char *name);
/* The place of the first provider from `start` on, or the number of modules. */
size_t roster_provider(const roster *list, const char *service, size_t start);
/* NULL if it does not provide it. */
const struct pp_service *module_service(const struct module *module, const char *name);

#endif
