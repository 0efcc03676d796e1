#include "host/unmatched.h"

#include "host/link_figures.h"
#include "host/loader.h"
#include "host/switches.h"

static void warn(const struct section *section, const char *problem)
{
    log_warning("%s:%d: %s \"%s\" %s", section->place.file, section->place.line, section->kind,
                section->title, problem);
}

static bool is_stray(uint32_t address)
{
    return address && !pp_site_contains(&loader_config()->site, address);
}

void unmatched_warn_of_strays(void)
{
    static const char problem[] =
        "matches nothing, since it names an address outside the network; correct the address";
    const struct config *config = loader_config();

    for (size_t i = 0; i < config->names.count; i++)
        if (is_stray(config->names.items[i].address))
            warn(config->names.items[i].section, problem);
    for (size_t i = 0; i < config->links.count; i++)
        if (is_stray(config->links.items[i].ends[0].address) ||
            is_stray(config->links.items[i].ends[1].address))
            warn(config->links.items[i].section, problem);
}

static bool matches_a_link(const struct link_rule *rule)
{
    const struct switch_record *sw = switches_find(rule->ends[0].address);
    const struct link_record *record;
    struct link_end ends[2];

    for (size_t i = 0; sw && (record = links_at(sw->view.id, i)); i++) {
        links_name_ends(record, ends);
        if (link_rule_fits(rule, ends))
            return true;
    }
    return false;
}

void unmatched_warn(void)
{
    const struct config *config = loader_config();

    for (size_t i = 0; i < config->names.count; i++)
        if (!switches_find(config->names.items[i].address))
            warn(config->names.items[i].section,
                 "matches no switch so far; check the address, unless the switch is still to join");
    for (size_t i = 0; i < config->links.count; i++)
        if (!matches_a_link(&config->links.items[i]))
            warn(config->links.items[i].section,
                 "matches no link so far; check its ends against `periplusctl links`");
}
