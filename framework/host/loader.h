/* The running modules: starting, changing and stopping them. */
#ifndef HOST_LOADER_H
#define HOST_LOADER_H

#include "host/module_list.h"

/* Loads and checks every module, and runs none of their hooks. Takes over `config`, even on
 * failure. `bundled` is the directory of the shipped modules. */
bool loader_load(struct config *config, const char *bundled, struct error *error);
/* Before the start: drops all modules but a service's provider and those that it depends on. */
void loader_keep_only(const char *service);
bool loader_start(struct error *error);
/* Whether the next configuration, with these modules, may take the running one's place. */
typedef bool reload_check(const struct config *next, const module_list *modules,
                          struct error *error);
/* Loads, unloads and reconfigures modules, or changes nothing. It exchanges *config for the one
 * that is not in use afterwards. `check` may be NULL. */
bool loader_reconfigure(struct config **config, reload_check *check, struct error *error);
void loader_unload(void);

const struct config *loader_config(void);
const module_list *loader_modules(void);
/* In order of starting; NULL past the end. */
struct module *loader_module_at(size_t index);
bool loader_has_module(const char *name);
const void *loader_service(const char *name, size_t index, struct pp_module **provider);

#endif
