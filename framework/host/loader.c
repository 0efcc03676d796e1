#include "host/loader.h"

#include "host/events.h"
#include "host/host.h"
#include "host/links.h"
#include "host/switches.h"

static const roster nobody;
static struct config *current;
static roster modules;
static char *bundled_directory;

bool loader_load(struct config *config, const char *bundled, struct error *error)
{
    current = config;
    bundled_directory = pp_duplicate_text(bundled);
    return roster_make(&modules, config, bundled, &nobody, error);
}

static bool is_needed(const struct module *provider)
{
    for (size_t i = 0; i < modules.count; i++)
        for (const struct pp_need *need = modules.items[i].module->descriptor->needs;
             need && need->name; need++)
            if (module_service(provider, need->name))
                return true;
    return false;
}

/* From the last, since providers come before those that need them. */
void loader_keep_only(const char *service)
{
    for (size_t i = modules.count; i-- > 0;) {
        struct module *module = modules.items[i].module;
        if (module_service(module, service) || is_needed(module))
            continue;
        pp_remove_at(modules, i);
        library_close(module);
    }
}

/* Those that are not running yet. */
bool loader_start(struct error *error)
{
    for (size_t i = 0; i < modules.count; i++) {
        struct module *module = modules.items[i].module;
        if (module->started)
            continue;
        module->self = (struct pp_module){sizeof module->self, &host_functions,
                                          pp_allocate(module->descriptor->state_size, 1)};
        module->started = !module->descriptor->start || module->descriptor->start(&module->self);
        if (!module->started)
            return failure_at(error, module->section->place,
                              "module %s did not start; the log says why", module->name);
    }
    return true;
}

static void stop_all_but(const roster *list, const roster *kept)
{
    for (size_t i = list->count; i-- > 0;) {
        struct module *module = list->items[i].module;
        if (roster_find(kept, module->name))
            continue;
        if (module->started && module->descriptor->stop)
            module->descriptor->stop(&module->self);
        host_release(&module->self);
        free(module->self.state);
    }
}

/* Switches hold these, or clients do. */
static bool check_fixed_keys(const struct config *config, struct error *error)
{
    const char *changed =
        config->site.address != current->site.address ? "address"
        : config->site.network != current->site.network ||
                config->site.prefix_length != current->site.prefix_length
            ? "network"
        : config->site.openflow_port != current->site.openflow_port ? "openflow-port"
        : config->ovsdb_port != current->ovsdb_port                 ? "ovsdb-port"
        : strcmp(config->control_socket, current->control_socket)   ? "control-socket"
                                                                    : NULL;
    return !changed ||
           failure(error, "%s has changed; restart the controller to apply that", changed);
}

static void exchange(roster *other_modules, struct config **other_config)
{
    roster these = modules;
    struct config *this_config = current;
    modules = *other_modules;
    current = *other_config;
    *other_modules = these;
    *other_config = this_config;
    for (size_t i = 0; i < modules.count; i++)
        modules.items[i].module->section = modules.items[i].section;
}

static void announce_changes(const roster *before, const struct config *old)
{
    bool same_modules = before->count == modules.count;
    switches_reconfigure();
    links_reconfigure(&old->links);
    for (size_t i = 0; i < modules.count; i++) {
        struct module *module = modules.items[i].module;
        const struct member *earlier = roster_find(before, module->name);
        same_modules = same_modules && earlier;
        if (!earlier)
            host_catch_up(&module->self);
        else if (!sections_agree(module->section, earlier->section))
            module->descriptor->reconfigure(&module->self);
    }
    if (!same_modules)
        publish(.topic = PP_EVENT_MODULES_CHANGED);
}

/* New modules start before old ones stop, since only a start can fail. No event is delivered
 * between the two. */
bool loader_reconfigure(struct config **config, struct error *error)
{
    roster other;
    if (!check_fixed_keys(*config, error) ||
        !roster_make(&other, *config, bundled_directory, &modules, error))
        return false;
    exchange(&other, config);
    bool started = loader_start(error);
    if (!started)
        exchange(&other, config);
    stop_all_but(&other, &modules);
    if (started)
        announce_changes(&other, *config);
    roster_free(&other, &modules);
    return started;
}

void loader_unload(void)
{
    stop_all_but(&modules, &nobody);
    roster_free(&modules, &nobody);
    config_free(current);
    free(bundled_directory);
    current = NULL;
    bundled_directory = NULL;
}

const struct config *loader_config(void)
{
    return current;
}

struct module *loader_module_at(size_t index)
{
    return index < modules.count ? modules.items[index].module : NULL;
}

bool loader_has_module(const char *name)
{
    return roster_find(&modules, name) != NULL;
}

const void *loader_service(const char *name, size_t index, struct pp_module **provider)
{
    size_t place = roster_provider(&modules, name, 0);
    for (; index && place < modules.count; index--)
        place = roster_provider(&modules, name, place + 1);
    struct module *module = loader_module_at(place);
    if (provider)
        *provider = module ? &module->self : NULL;
    return module ? module_service(module, name)->table : NULL;
}
