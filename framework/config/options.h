/* A section's entries, held against the options that its owner declares. */
#ifndef CONFIG_OPTIONS_H
#define CONFIG_OPTIONS_H

#include "config/document.h"

#include <periplus/module.h>

struct options {
    const struct pp_option *declared;
    const struct section *section;
};

bool options_check(struct options options, struct error *error);

/* These need options that have passed the check. An undeclared name gives 0 or NULL. */
int64_t options_int(struct options options, const char *name);
const char *options_text(struct options options, const char *name, size_t index);
/* NULL if the default applies. */
const struct assignment *options_entry(struct options options, const char *name, size_t index);

/* Whether two sections give each key the same values. */
bool sections_agree(const struct section *a, const struct section *b);

#endif
