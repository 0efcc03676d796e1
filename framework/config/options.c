#include "config/options.h"

#include "base/buffer.h"
#include "base/text.h"

#include <periplus/packet.h>

#include <inttypes.h>

static bool is_list(const struct pp_option *option)
{
    return option && (option->type == PP_OPTION_LIST || option->type == PP_OPTION_ADDRESSES);
}

bool options_is_nested(const struct pp_option *declared, const struct pp_option *option)
{
    for (; declared->name; declared++)
        if (declared->type == PP_OPTION_SECTIONS &&
            !strncmp(option->name, declared->name, strlen(declared->name)) &&
            option->name[strlen(declared->name)] == '.')
            return true;
    return false;
}

/* What the option is called in this section; NULL if it belongs in another. */
static const char *key_of(struct options options, const struct pp_option *option)
{
    size_t length = strcspn(option->name, ".");

    if (!options.nested)
        return options_is_nested(options.declared, option) ? NULL : option->name;
    return option->name[length] && !strncmp(option->name, options.section->kind, length) &&
                   !options.section->kind[length]
               ? option->name + length + 1
               : NULL;
}

static const struct pp_option *find_declared(struct options options, const char *name)
{
    for (const struct pp_option *option = options.declared; option && option->name; option++)
        if (key_of(options, option) && !strcmp(key_of(options, option), name))
            return option;
    return NULL;
}

static const struct assignment *find_entry(const struct section *section, const char *name,
                                           size_t index)
{
    for (size_t i = 0; i < section->entries.count; i++)
        if (!strcmp(section->entries.items[i].key, name) && index-- == 0)
            return &section->entries.items[i];
    return NULL;
}

static bool refuse_unknown(struct options options, const char *key, struct error *error)
{
    struct buffer known = {0};
    for (const struct pp_option *option = options.declared; option && option->name; option++)
        if (key_of(options, option))
            buffer_printf(&known, "%s%s", known.length ? ", " : "the keys are ",
                          key_of(options, option));
    error_set(error, "there is no key %s; %s", key,
              known.length ? buffer_text(&known) : "this section takes none");
    buffer_free(&known);
    return false;
}

static bool check_entry(struct options options, const struct assignment *entry, struct error *error)
{
    const struct pp_option *option = find_declared(options, entry->key);
    const struct assignment *first = find_entry(options.section, entry->key, 0);
    int64_t number;
    uint32_t address;
    uint16_t port;
    if (!option)
        return refuse_unknown(options, entry->key, error);
    if (option->type == PP_OPTION_SECTIONS)
        return failure(error, "%s is a section; write %s \"NAME\" { ... }", entry->key, entry->key);
    if (!is_list(option) && first != entry)
        return failure(error, "%s already has a value, at %s:%d; keep one of them", entry->key,
                       first->place.file, first->place.line);
    if (option->type == PP_OPTION_ADDRESSES && *entry->value &&
        !pp_parse_address(entry->value, &address))
        return failure(error, "%s holds %s; use IPv4 addresses such as \"10.77.0.5\"", entry->key,
                       entry->value);
    if (option->type == PP_OPTION_ENDPOINT && !pp_parse_endpoint(entry->value, &address, &port))
        return failure(error,
                       "%s is %s; use an IPv4 address and a port, such as \"127.0.0.1:8653\"",
                       entry->key, entry->value);
    if (option->type == PP_OPTION_INT &&
        !text_to_int(entry->value, option->min, option->max, &number))
        return failure(error, "%s is %s; use %" PRId64 " to %" PRId64, entry->key,
                       *entry->value ? entry->value : "empty", option->min, option->max);
    return true;
}

static bool check_nested(struct options options, const struct section *nested, struct error *error)
{
    const struct pp_option *option = find_declared(options, nested->kind);

    if (option && option->type == PP_OPTION_SECTIONS)
        return options_check((struct options){options.declared, nested, true}, error);
    return failure_at(error, nested->place,
                      "%s takes no section called %s; check that word, and the } before it",
                      options.section->title, nested->kind);
}

bool options_check(struct options options, struct error *error)
{
    const char *title = options.section->title;
    for (size_t i = 0; i < options.section->entries.count; i++) {
        const struct assignment *entry = &options.section->entries.items[i];
        if (!check_entry(options, entry, error))
            return failure_at(error, entry->place, "%s%s%s", title ? title : "", title ? ": " : "",
                              error->text);
    }
    for (size_t i = 0; i < options.section->nested.count; i++)
        if (!check_nested(options, &options.section->nested.items[i], error))
            return false;
    return true;
}

struct options options_nested(struct options options, const char *kind, size_t index)
{
    const struct section *section = options.section;

    for (size_t i = 0; i < section->nested.count; i++)
        if (!strcmp(section->nested.items[i].kind, kind) && index-- == 0)
            return (struct options){options.declared, &section->nested.items[i], true};
    return (struct options){0};
}

const struct assignment *options_entry(struct options options, const char *name, size_t index)
{
    return find_entry(options.section, name, index);
}

int64_t options_int(struct options options, const char *name)
{
    const struct pp_option *option = find_declared(options, name);
    const struct assignment *entry = options_entry(options, name, 0);
    if (entry)
        return strtoll(entry->value, NULL, 10);
    return option ? option->default_int : 0;
}

const char *options_text(struct options options, const char *name, size_t index)
{
    const struct pp_option *option = find_declared(options, name);
    if (option && option->type == PP_OPTION_SECTIONS) {
        const struct section *nested = options_nested(options, name, index).section;
        return nested ? nested->title : NULL;
    }
    if (!options_entry(options, name, 0))
        return option && index == 0 ? option->default_text : NULL;
    /* An empty list is one empty entry, which stands in for the default but is no item. */
    const struct assignment *entry;
    for (size_t i = 0; (entry = options_entry(options, name, i)); i++)
        if ((*entry->value || !is_list(option)) && index-- == 0)
            return entry->value;
    return NULL;
}

bool sections_agree(const struct section *a, const struct section *b)
{
    for (size_t i = 0; i < a->entries.count; i++) {
        const struct assignment *entry = &a->entries.items[i];
        size_t index = 0;
        for (size_t earlier = 0; earlier < i; earlier++)
            index += !strcmp(a->entries.items[earlier].key, entry->key);
        const struct assignment *other = find_entry(b, entry->key, index);
        if (!other || strcmp(other->value, entry->value) != 0)
            return false;
    }
    for (size_t i = 0; a->nested.count == b->nested.count && i < a->nested.count; i++) {
        const struct section *one = &a->nested.items[i];
        const struct section *other = &b->nested.items[i];
        if (strcmp(one->kind, other->kind) != 0 || strcmp(one->title, other->title) != 0 ||
            !sections_agree(one, other))
            return false;
    }
    return a->entries.count == b->entries.count && a->nested.count == b->nested.count;
}
