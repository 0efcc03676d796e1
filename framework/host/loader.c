#include "host/loader.h"

#include "host/events.h"
#include "host/host.h"
#include "host/link_figures.h"
#include "host/running.h"
#include "host/switches.h"

static const module_list nobody;
static struct config *current;
static module_list modules;
static char *bundled_directory;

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

/* `what` says what has failed, such as "did not start". */
static bool run_hook(struct module *module, bool (*hook)(struct pp_module *self), const char *what,
                     struct error *error)
{
    bool succeeded = true;

    *module->last_error = '\0';
    if (hook)
        RUN_IN(&module->self, succeeded = hook(&module->self));
    return succeeded ||
           failure_at(error, module->section->place, "module %s %s: %s", module->name, what,
                      *module->last_error ? module->last_error : "it gives no reason");
}

bool loader_load(struct config *config, const char *bundled, struct error *error)
{
    current = config;
    bundled_directory = pp_duplicate_text(bundled);
    bool loaded = module_list_make(&modules, config, bundled, &nobody, error);
    for (size_t i = 0; loaded && i < modules.count; i++) {
        struct module *module = modules.items[i].module;
        if (!PP_HAS(module->descriptor, check_options))
            continue;
        module->self = (struct pp_module){sizeof module->self, &host_functions};
        loaded =
            run_hook(module, module->descriptor->check_options, "cannot use its options", error);
    }
    return loaded;
}

/* Those that are not running yet. */
bool loader_start(struct error *error)
{
    static uint32_t last_id;

    for (size_t i = 0; i < modules.count; i++) {
        struct module *module = modules.items[i].module;
        if (module->started)
            continue;
        module->self =
            (struct pp_module){sizeof module->self, &host_functions,
                               pp_allocate(module->descriptor->state_size, 1), ++last_id};
        module->started = run_hook(module, module->descriptor->start, "did not start", error);
        if (!module->started)
            return false;
    }
    return true;
}

static void stop_all_but(const module_list *list, const module_list *kept)
{
    for (size_t i = list->count; i-- > 0;) {
        struct module *module = list->items[i].module;
        if (module_list_find(kept, module->name))
            continue;
        if (module->started && module->descriptor->stop)
            RUN_IN(&module->self, module->descriptor->stop(&module->self));
        host_release(&module->self);
        free(module->self.state);
    }
}

static bool check_fixed_keys(const struct config *config, struct error *error)
{
    const char *changed = config_fixed_key_changed(current, config);

    return !changed ||
           failure(error, "%s has changed; restart the controller to apply that", changed);
}

static void exchange(module_list *other_modules, struct config **other_config)
{
    module_list these = modules;
    struct config *this_config = current;
    modules = *other_modules;
    current = *other_config;
    *other_modules = these;
    *other_config = this_config;
    for (size_t i = 0; i < modules.count; i++)
        modules.items[i].module->section = modules.items[i].section;
}

static bool must_try_options(const struct module *module, const module_list *other)
{
    const struct module_entry *there = module_list_find(other, module->name);

    return there && PP_HAS(module->descriptor, try_reconfigure) &&
           !sections_agree(module->section, there->section);
}

/* Returns the module that refuses its new options, or NULL. */
static struct module *try_options(const module_list *before, struct error *error)
{
    for (size_t i = 0; i < modules.count; i++) {
        struct module *module = modules.items[i].module;
        if (must_try_options(module, before) &&
            !run_hook(module, module->descriptor->try_reconfigure, "cannot use its new options",
                      error))
            return module;
    }
    return NULL;
}

/* For those that took new options before one refused. The old list is in use again. */
static void undo_options(const module_list *tried, const struct module *refuser)
{
    struct error error;

    for (size_t i = 0; tried->items[i].module != refuser; i++) {
        struct module *module = tried->items[i].module;
        if (must_try_options(module, tried) &&
            !run_hook(module, module->descriptor->try_reconfigure,
                      "cannot go back to its old options", &error))
            log_error("%s", error.text);
    }
}

static void announce_changes(const module_list *before, const struct config *old)
{
    bool same_modules = before->count == modules.count;
    switches_reconfigure();
    links_reconfigure(&old->links);
    for (size_t i = 0; i < modules.count; i++) {
        struct module *module = modules.items[i].module;
        const struct module_entry *earlier = module_list_find(before, module->name);
        same_modules = same_modules && earlier;
        if (!earlier)
            host_catch_up(&module->self);
        else if (!sections_agree(module->section, earlier->section) &&
                 !PP_HAS(module->descriptor, try_reconfigure))
            RUN_IN(&module->self, module->descriptor->reconfigure(&module->self));
    }
    if (!same_modules)
        publish(.topic = PP_EVENT_MODULES_CHANGED);
}

/* All that can fail comes first: new modules start, and new options are tried. Only then do old
 * modules stop. No event is delivered in between. */
static bool change_over(module_list *other, struct config **config, struct error *error)
{
    exchange(other, config);
    bool started = loader_start(error);
    const struct module *refuser = started ? try_options(other, error) : NULL;
    bool changed = started && !refuser;
    if (!changed)
        exchange(other, config);
    stop_all_but(other, &modules);
    if (refuser)
        undo_options(other, refuser);
    if (changed)
        announce_changes(other, *config);
    return changed;
}

bool loader_reconfigure(struct config **config, reload_check *check, struct error *error)
{
    module_list other;

    if (!check_fixed_keys(*config, error) ||
        !module_list_make(&other, *config, bundled_directory, &modules, error))
        return false;
    bool changed = (!check || check(*config, &other, error)) && change_over(&other, config, error);
    module_list_free(&other, &modules);
    return changed;
}

void loader_unload(void)
{
    stop_all_but(&modules, &nobody);
    module_list_free(&modules, &nobody);
    config_free(current);
    free(bundled_directory);
    current = NULL;
    bundled_directory = NULL;
}

const struct config *loader_config(void)
{
    return current;
}

const module_list *loader_modules(void)
{
    return &modules;
}

struct module *loader_module_at(size_t index)
{
    return index < modules.count ? modules.items[index].module : NULL;
}

bool loader_has_module(const char *name)
{
    return module_list_find(&modules, name) != NULL;
}

const void *loader_service(const char *name, size_t index, struct pp_module **provider)
{
    size_t place = module_list_provider(&modules, name, 0);
    for (; index && place < modules.count; index--)
        place = module_list_provider(&modules, name, place + 1);
    struct module *module = loader_module_at(place);
    if (provider)
        *provider = module ? &module->self : NULL;
    return module ? module_service(module, name)->table : NULL;
}
