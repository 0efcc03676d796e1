#include "host/module_list.h"

const struct pp_service *module_service(const struct module *module, const char *name)
{
    for (const struct pp_service *service = module->descriptor->provides; service && service->name;
         service++)
        if (!strcmp(service->name, name))
            return service;
    return NULL;
}

size_t module_list_provider(const module_list *list, const char *service, size_t start)
{
    while (start < list->count && !module_service(list->items[start].module, service))
        start++;
    return start;
}

const struct module_entry *module_list_find(const module_list *list, const char *name)
{
    for (size_t i = 0; i < list->count; i++)
        if (!strcmp(list->items[i].module->name, name))
            return &list->items[i];
    return NULL;
}

static bool check_need(const module_list *list, struct module_entry entry,
                       const struct pp_need *need, struct error *error)
{
    const char *name = entry.module->name;
    size_t first = module_list_provider(list, need->name, 0);
    if (first == list->count)
        return failure_at(
            error, entry.section->place,
            "module %s needs a module that provides %s; add one, such as module %s {}", name,
            need->name, need->example ? need->example : "NAME");
    const struct module *provider = list->items[first].module;
    size_t second = module_list_provider(list, need->name, first + 1);
    if (second < list->count)
        return failure_at(
            error, list->items[second].section->place,
            "modules %s and %s both provide %s, and %s needs exactly one; remove one of them",
            provider->name, list->items[second].module->name, need->name, name);
    uint32_t version = module_service(provider, need->name)->version;
    return version >= need->version ||
           failure_at(error, entry.section->place,
                      "module %s needs version %u of %s, and %s provides version %u; upgrade %s",
                      name, need->version, need->name, provider->name, version, provider->name);
}

static bool check_entry(const module_list *list, size_t index, struct error *error)
{
    struct module_entry entry = list->items[index];
    for (size_t i = 0; i < index; i++)
        if (list->items[i].module->cookie == entry.module->cookie)
            return failure_at(error, entry.section->place,
                              "modules %s and %s would mark their flows alike; rename one of them",
                              list->items[i].module->name, entry.module->name);
    for (const struct pp_need *need = entry.module->descriptor->needs; need && need->name; need++)
        if (!check_need(list, entry, need, error))
            return false;
    return true;
}

static bool served_before(const module_list *list, const struct module *module, size_t place)
{
    for (const struct pp_need *need = module->descriptor->needs; need && need->name; need++)
        if (module_list_provider(list, need->name, 0) >= place)
            return false;
    return true;
}

static bool put_providers_first(module_list *list, struct error *error)
{
    for (size_t place = 0; place < list->count; place++) {
        size_t next = place;
        while (next < list->count && !served_before(list, list->items[next].module, place))
            next++;
        if (next == list->count)
            return failure_at(error, list->items[place].section->place,
                              "module %s needs modules that need each other; remove one of them",
                              list->items[place].module->name);
        struct module_entry ready = list->items[next];
        for (; next > place; next--)
            list->items[next] = list->items[next - 1];
        list->items[place] = ready;
    }
    return true;
}

static bool check_new_options(const struct module *module, const struct section *section,
                              struct error *error)
{
    if (!options_check((struct options){module->descriptor->options, section}, error))
        return false;
    return module->descriptor->reconfigure || PP_HAS(module->descriptor, try_reconfigure) ||
           sections_agree(section, module->section) ||
           failure_at(error, section->place,
                      "module %s cannot change while it runs; reload without it, then with it",
                      module->name);
}

static bool gather(module_list *made, const struct config *config, const char *bundled,
                   const module_list *running, struct error *error)
{
    for (size_t i = 0; i < config->document.sections.count; i++) {
        const struct section *section = &config->document.sections.items[i];
        if (strcmp(section->kind, "module") != 0)
            continue;
        const struct module_entry *known = module_list_find(running, section->title);
        struct module *module =
            known ? known->module : library_open(config, section, bundled, error);
        if (!module || (known && !check_new_options(module, section, error)))
            return false;
        pp_append(*made, (struct module_entry){module, section});
    }
    return true;
}

bool module_list_make(module_list *made, const struct config *config, const char *bundled,
                      const module_list *running, struct error *error)
{
    *made = (module_list){0};
    bool valid = gather(made, config, bundled, running, error);
    for (size_t i = 0; valid && i < made->count; i++)
        valid = check_entry(made, i, error);
    if (valid && put_providers_first(made, error))
        return true;
    module_list_free(made, running);
    return false;
}

void module_list_free(module_list *gone, const module_list *kept)
{
    for (size_t i = 0; i < gone->count; i++)
        if (!module_list_find(kept, gone->items[i].module->name))
            library_close(gone->items[i].module);
    free(gone->items);
    *gone = (module_list){0};
}
