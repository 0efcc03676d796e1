#include "host/loader.h"

#include "host/host.h"
#include "host/links.h"

static struct config *current;
static PP_ARRAY(struct module *) modules;

static bool is_module(const struct section *section)
{
    return !strcmp(section->kind, "module");
}

static const struct pp_service *provided(const struct module *module, const char *name)
{
    for (const struct pp_service *service = module->descriptor->provides; service && service->name;
         service++)
        if (!strcmp(service->name, name))
            return service;
    return NULL;
}

/* The place of the first provider from `start` on, or the number of modules. */
static size_t find_provider(const char *name, size_t start)
{
    while (start < modules.count && !provided(modules.items[start], name))
        start++;
    return start;
}

static bool check_need(const struct module *module, const struct pp_need *need, struct error *error)
{
    struct place place = module->section->place;
    size_t first = find_provider(need->name, 0);
    if (first == modules.count)
        return failure_at(
            error, place,
            "module %s needs a module that provides %s; add one, such as module %s {}",
            module->name, need->name, need->example ? need->example : "NAME");
    const struct module *provider = modules.items[first];
    size_t second = find_provider(need->name, first + 1);
    if (second < modules.count)
        return failure_at(
            error, modules.items[second]->section->place,
            "modules %s and %s both provide %s, and %s needs exactly one; remove one of them",
            provider->name, modules.items[second]->name, need->name, module->name);
    uint32_t version = provided(provider, need->name)->version;
    return version >= need->version ||
           failure_at(error, place,
                      "module %s needs version %u of %s, and %s provides version %u; upgrade %s",
                      module->name, need->version, need->name, provider->name, version,
                      provider->name);
}

static bool check_module(size_t index, struct error *error)
{
    const struct module *module = modules.items[index];
    for (size_t i = 0; i < index; i++)
        if (modules.items[i]->cookie == module->cookie)
            return failure_at(error, module->section->place,
                              "modules %s and %s would mark their flows alike; rename one of them",
                              modules.items[i]->name, module->name);
    for (const struct pp_need *need = module->descriptor->needs; need && need->name; need++)
        if (!check_need(module, need, error))
            return false;
    return true;
}

static bool served_before(const struct module *module, size_t place)
{
    for (const struct pp_need *need = module->descriptor->needs; need && need->name; need++)
        if (find_provider(need->name, 0) >= place)
            return false;
    return true;
}

static bool put_providers_first(struct error *error)
{
    for (size_t place = 0; place < modules.count; place++) {
        size_t next = place;
        while (next < modules.count && !served_before(modules.items[next], place))
            next++;
        if (next == modules.count)
            return failure_at(error, modules.items[place]->section->place,
                              "module %s needs modules that need each other; remove one of them",
                              modules.items[place]->name);
        struct module *ready = modules.items[next];
        for (; next > place; next--)
            modules.items[next] = modules.items[next - 1];
        modules.items[place] = ready;
    }
    return true;
}

bool loader_load(struct config *config, const char *bundled, struct error *error)
{
    current = config;
    for (size_t i = 0; i < config->document.sections.count; i++) {
        const struct section *section = &config->document.sections.items[i];
        if (!is_module(section))
            continue;
        struct module *module = library_open(config, section, bundled, error);
        if (!module)
            return false;
        pp_append(modules, module);
    }
    for (size_t i = 0; i < modules.count; i++)
        if (!check_module(i, error))
            return false;
    return put_providers_first(error);
}

static bool is_needed(const struct module *provider)
{
    for (size_t i = 0; i < modules.count; i++)
        for (const struct pp_need *need = modules.items[i]->descriptor->needs; need && need->name;
             need++)
            if (provided(provider, need->name))
                return true;
    return false;
}

/* From the last, since providers come before those that need them. */
void loader_keep_only(const char *service)
{
    for (size_t i = modules.count; i-- > 0;) {
        struct module *module = modules.items[i];
        if (provided(module, service) || is_needed(module))
            continue;
        pp_remove_at(modules, i);
        library_close(module);
    }
}

bool loader_start(struct error *error)
{
    for (size_t i = 0; i < modules.count; i++) {
        struct module *module = modules.items[i];
        module->self = (struct pp_module){sizeof module->self, &host_functions,
                                          pp_allocate(module->descriptor->state_size, 1)};
        module->started = !module->descriptor->start || module->descriptor->start(&module->self);
        if (!module->started)
            return failure_at(error, module->section->place, "module %s did not start",
                              module->name);
    }
    return true;
}

static const struct section *section_for(const struct config *config, const struct module *module)
{
    for (size_t i = 0; i < config->document.sections.count; i++) {
        const struct section *section = &config->document.sections.items[i];
        if (is_module(section) && !strcmp(section->title, module->name))
            return section;
    }
    return NULL;
}

static bool check_new_options(const struct module *module, const struct section *section,
                              struct error *error)
{
    if (!section)
        return failure(error, "module %s has no section now; restart the controller to unload it",
                       module->name);
    if (!options_check((struct options){module->descriptor->options, section}, error))
        return false;
    return module->descriptor->reconfigure || sections_agree(section, module->section) ||
           failure_at(error, section->place,
                      "module %s cannot change while it runs; restart the controller",
                      module->name);
}

static bool check_reconfiguration(const struct config *config, struct error *error)
{
    size_t wanted = 0;
    for (size_t i = 0; i < config->document.sections.count; i++)
        wanted += is_module(&config->document.sections.items[i]);
    if (!sections_agree(&config->document.top, &current->document.top))
        return failure(error,
                       "a key outside any section has changed; restart the controller to apply it");
    for (size_t i = 0; i < modules.count; i++)
        if (!check_new_options(modules.items[i], section_for(config, modules.items[i]), error))
            return false;
    return wanted == modules.count ||
           failure(error, "there is a new module; restart the controller to load it");
}

bool loader_reconfigure(struct config *config, struct error *error)
{
    if (!check_reconfiguration(config, error)) {
        config_free(config);
        return false;
    }
    struct config *old = current;
    current = config;
    for (size_t i = 0; i < modules.count; i++)
        modules.items[i]->section = section_for(config, modules.items[i]);
    for (size_t i = 0; i < modules.count; i++) {
        struct module *module = modules.items[i];
        if (!sections_agree(module->section, section_for(old, module)))
            module->descriptor->reconfigure(&module->self);
    }
    links_reconfigure(&old->links);
    config_free(old);
    return true;
}

void loader_unload(void)
{
    while (modules.count) {
        struct module *module = modules.items[modules.count - 1];
        if (module->started && module->descriptor->stop)
            module->descriptor->stop(&module->self);
        host_release(&module->self);
        free(module->self.state);
        library_close(module);
        modules.count--;
    }
    config_free(current);
    current = NULL;
}

const struct config *loader_config(void)
{
    return current;
}

struct module *loader_module_at(size_t index)
{
    return index < modules.count ? modules.items[index] : NULL;
}

bool loader_has_module(const char *name)
{
    for (size_t i = 0; i < modules.count; i++)
        if (!strcmp(modules.items[i]->name, name))
            return true;
    return false;
}

const void *loader_service(const char *name, size_t index, struct pp_module **provider)
{
    size_t place = find_provider(name, 0);
    for (; index && place < modules.count; index--)
        place = find_provider(name, place + 1);
    struct module *module = loader_module_at(place);
    if (provider)
        *provider = module ? &module->self : NULL;
    return module ? provided(module, name)->table : NULL;
}
