/* The running modules: starting, changing and stopping them. */
#ifndef HOST_LOADER_H
#define HOST_LOADER_H

#include "host/roster.h"

/* Loads and checks every module, and runs none of their hooks. Takes over `config`, even on
 * failure. `bundled` is the directory of the shipped modules. */
bool loader_load(struct config *config, const char *bundled, struct error *error);
/* Before the start: drops all modules but a service's provider and those that it depends on. */
void loader_keep_only(const char *service);
bool loader_start(struct error *error);
/* Loads, unloads and reconfigures modules, or changes nothing. It exchanges *config for the one
 * that is not in use afterwards. */
bool loader_reconfigure(struct config **config, struct error *error);
void loader_unload(void);

const struct config *loader_config(void);
/* In order of starting; NULL past the end. */
struct module *loader_module_at(size_t index);
bool loader_has_module(const char *name);
const void *loader_service(const char *name, size_t index, struct pp_module **provider);

#endif
