/* The controller's configuration: its own keys, checked, and the sections for the loader. */
#ifndef CONFIG_CONFIG_H
#define CONFIG_CONFIG_H

#include "config/guards.h"
#include "config/link_rules.h"
#include "config/names.h"

struct config {
    struct document document;
    struct options top;
    link_rules links;
    switch_names names;
    struct guards guards;
    struct pp_site site;
    uint16_t ovsdb_port;
    const char *control_socket;
    char *state_directory; /* or NULL */
    uint64_t session_timeout_ms;
    uint64_t rediscovery_ms;
    uint32_t module_timeout_s;
};

/* NULL on failure. */
struct config *config_load(const char *path, struct error *error);
struct config *config_parse(const char *name, const char *text, struct error *error);
/* Takes over the document. */
struct config *config_from(struct document document, struct error *error);
void config_free(struct config *config);

/* A key that differs and that only a restart can change, or NULL. */
const char *config_fixed_key_changed(const struct config *a, const struct config *b);
/* NULL if the module has no section. */
const struct section *config_module(const struct config *config, const char *name);

#endif
