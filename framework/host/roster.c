#include "host/roster.h"

const struct pp_service *module_service(const struct module *module, const char *name)
{
    for (const struct pp_service *service = module->descriptor->provides; service && service->name;
         service++)
        if (!strcmp(service->name, name))
            return service;
    return NULL;
}

size_t roster_provider(const roster *list, const char *service, size_t start)
{
    while (start < list->count && !module_service(list->items[start].module, service))
        start++;
    return start;
}

const struct member *roster_find(const roster *list, const char *name)
{
    for (size_t i = 0; i < list->count; i++)
        if (!strcmp(list->items[i].module->name, name))
            return &list->items[i];
    return NULL;
}

static bool check_need(const roster *list, struct member member, const struct pp_need *need,
                       struct error *error)
{
    const char *name = member.module->name;
    size_t first = roster_provider(list, need->name, 0);
    if (first == list->count)
        return failure_at(
            error, member.section->place,
            "module %s needs a module that provides %s; add one, such as module %s {}", name,
            need->name, need->example ? need->example : "NAME");
    const struct module *provider = list->items[first].module;
    size_t second = roster_provider(list, need->name, first + 1);
    if (second < list->count)
        return failure_at(
            error, list->items[second].section->place,
            "modules %s and %s both provide %s, and %s needs exactly one; remove one of them",
            provider->name, list->items[second].module->name, need->name, name);
    uint32_t version = module_service(provider, need->name)->version;
    return version >= need->version ||
           failure_at(error, member.section->place,
                      "module %s needs version %u of %s, and %s provides version %u; upgrade %s",
                      name, need->version, need->name, provider->name, version, provider->name);
}

static bool check_member(const roster *list, size_t index, struct error *error)
{
    struct member member = list->items[index];
    for (size_t i = 0; i < index; i++)
        if (list->items[i].module->cookie == member.module->cookie)
            return failure_at(error, member.section->place,
                              "modules %s and %s would mark their flows alike; rename one of them",
                              list->items[i].module->name, member.module->name);
    for (const struct pp_need *need = member.module->descriptor->needs; need && need->name; need++)
        if (!check_need(list, member, need, error))
            return false;
    return true;
}

static bool served_before(const roster *list, const struct module *module, size_t place)
{
    for (const struct pp_need *need = module->descriptor->needs; need && need->name; need++)
        if (roster_provider(list, need->name, 0) >= place)
            return false;
    return true;
}

static bool put_providers_first(roster *list, struct error *error)
{
    for (size_t place = 0; place < list->count; place++) {
        size_t next = place;
        while (next < list->count && !served_before(list, list->items[next].module, place))
            next++;
        if (next == list->count)
            return failure_at(error, list->items[place].section->place,
                              "module %s needs modules that need each other; remove one of them",
                              list->items[place].module->name);
        struct member ready = list->items[next];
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
    return module->descriptor->reconfigure || sections_agree(section, module->section) ||
           failure_at(error, section->place,
                      "module %s cannot change while it runs; reload without it, then with it",
                      module->name);
}

static bool gather(roster *made, const struct config *config, const char *bundled,
                   const roster *running, struct error *error)
{
    for (size_t i = 0; i < config->document.sections.count; i++) {
        const struct section *section = &config->document.sections.items[i];
        if (strcmp(section->kind, "module") != 0)
            continue;
        const struct member *known = roster_find(running, section->title);
        struct module *module =
            known ? known->module : library_open(config, section, bundled, error);
        if (!module || (known && !check_new_options(module, section, error)))
            return false;
        pp_append(*made, (struct member){module, section});
    }
    return true;
}

bool roster_make(roster *made, const struct config *config, const char *bundled,
                 const roster *running, struct error *error)
{
    *made = (roster){0};
    bool valid = gather(made, config, bundled, running, error);
    for (size_t i = 0; valid && i < made->count; i++)
        valid = check_member(made, i, error);
    if (valid && put_providers_first(made, error))
        return true;
    roster_free(made, running);
    return false;
}

void roster_free(roster *gone, const roster *kept)
{
    for (size_t i = 0; i < gone->count; i++)
        if (!roster_find(kept, gone->items[i].module->name))
            library_close(gone->items[i].module);
    free(gone->items);
    *gone = (roster){0};
}
