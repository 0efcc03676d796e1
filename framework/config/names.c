#include "config/names.h"

#include "base/text.h"

#include <periplus/packet.h>

static const struct pp_option switch_options[] = {{"name", PP_OPTION_TEXT, .default_text = ""},
                                                  {0}};

static bool is_plain_text(const char *name)
{
    char copy[PP_SWITCH_NAME_SIZE];
    text_copy(copy, sizeof copy, name, strlen(name));
    return *name && !strcmp(copy, name);
}

static bool read_name(switch_names *names, const struct section *section, struct error *error)
{
    struct options options = {switch_options, section};
    struct switch_name named = {.section = section};
    uint32_t unused;
    if (!pp_parse_address(section->title, &named.address))
        return failure_at(error, section->place,
                          "switch %s: title the section with its address, such as \"10.77.0.5\"",
                          section->title);
    if (!options_check(options, error))
        return false;
    named.name = options_text(options, "name", 0);
    if (!is_plain_text(named.name) || pp_parse_address(named.name, &unused))
        return failure_at(
            error, section->place,
            "switch %s: give it a name of 1 to %d bytes of UTF-8 that is not an address",
            section->title, PP_SWITCH_NAME_SIZE - 1);
    for (size_t i = 0; i < names->count; i++)
        if (!strcmp(names->items[i].name, named.name))
            return failure_at(error, section->place,
                              "switch %s: %s is called %s already; give each its own name",
                              section->title, pp_dotted(names->items[i].address), named.name);
    pp_append(*names, named);
    return true;
}

bool names_read(switch_names *names, const struct document *document, struct error *error)
{
    for (size_t i = 0; i < document->sections.count; i++)
        if (!strcmp(document->sections.items[i].kind, "switch") &&
            !read_name(names, &document->sections.items[i], error))
            return false;
    return true;
}

const char *names_find(const switch_names *names, uint32_t address)
{
    for (size_t i = 0; i < names->count; i++)
        if (names->items[i].address == address)
            return names->items[i].name;
    return NULL;
}
