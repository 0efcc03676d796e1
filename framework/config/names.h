/* Names for switches: sections such as switch "10.77.0.5" { name = "hilltop" }. */
#ifndef CONFIG_NAMES_H
#define CONFIG_NAMES_H

#include "config/options.h"

struct switch_name {
    uint32_t address;
    const char *name;
    const struct section *section;
};

typedef PP_ARRAY(struct switch_name) switch_names;

/* The names need freeing whatever the result, and last as long as the document. */
bool names_read(switch_names *names, const struct document *document, struct error *error);
/* NULL if it has none. */
const char *names_find(const switch_names *names, uint32_t address);

#endif
