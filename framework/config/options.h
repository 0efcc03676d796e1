/* A section's entries, held against the options that its owner declares. */
#ifndef CONFIG_OPTIONS_H
#define CONFIG_OPTIONS_H

#include "config/document.h"

#include <periplus/module.h>

struct options {
    const struct pp_option *declared;
    const struct section *section;
    bool nested; /* its keys are declared with its kind and a dot in front */
};

bool options_check(struct options options, struct error *error);

/* These need options that have passed the check. An undeclared name gives 0 or NULL. */
int64_t options_int(struct options options, const char *name);
const char *options_text(struct options options, const char *name, size_t index);
/* NULL if the default applies. */
const struct assignment *options_entry(struct options options, const char *name, size_t index);

/* Whether one of the declared options is a key of nested sections. */
bool options_is_nested(const struct pp_option *declared, const struct pp_option *option);
/* A nested section of this kind. Past the last, its `section` is NULL. */
struct options options_nested(struct options options, const char *kind, size_t index);

/* Whether two sections give each key the same values. */
bool sections_agree(const struct section *a, const struct section *b);

#endif
