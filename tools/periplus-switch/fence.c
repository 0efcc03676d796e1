#include "fence.h"

#include "findings.h"
#include "interfaces.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <linux/ip.h>

#define SETTINGS "/proc/sys/net/ipv4/conf"
#define FILTER_KEY "periplus-rp-filter-all"

enum {
    NO_FILTER,
    STRICT,
    LOOSE,
};

/* The arp_ignore values that answer only for the interface's own addresses, or never. */
static bool keeps_arp_apart(uint32_t value)
{
    return value == 1 || value == 2 || value == 8;
}

static FILE *open_filter(const char *interface, const char *mode)
{
    char path[sizeof SETTINGS + NAME_MAX + sizeof "//rp_filter"];

    snprintf(path, sizeof path, SETTINGS "/%s/rp_filter", interface);
    return fopen(path, mode);
}

static bool all_are_loose(void)
{
    FILE *file = open_filter("all", "re");
    int digit = file ? fgetc(file) : EOF;

    if (file)
        fclose(file);
    return digit >= '0' + LOOSE;
}

static bool set_filter(const char *interface, int value)
{
    FILE *file = open_filter(interface, "we");

    if (!file)
        return false;
    fprintf(file, "%d\n", value);
    return !fclose(file);
}

static bool move_loose_filter(const char *data_bridge)
{
    DIR *interfaces = opendir(SETTINGS);
    bool moved = interfaces && set_filter("default", LOOSE);

    for (const struct dirent *entry; moved && (entry = readdir(interfaces));)
        if (*entry->d_name != '.' && strcmp(entry->d_name, data_bridge) != 0)
            moved = set_filter(entry->d_name, LOOSE) || errno == ENOENT;
    if (interfaces)
        closedir(interfaces);
    return moved && set_filter("all", NO_FILTER);
}

void fence_record(struct change *change)
{
    const json_t *bridge = tables_tagged(change->tables, "Bridge");

    if (bridge && all_are_loose())
        change_record(change, "Bridge", bridge, FILTER_KEY, "2");
}

static void set_own(const char *name, unsigned setting, const char *setting_name)
{
    struct error error;

    found_drift("the fence of %s is open: %s is not 1", name, setting_name);
    if (!interface_report(interface_set_ipv4_setting(name, setting, 1), name, &error))
        found_problem("%s", error.text);
}

void fence_prepare(const json_t *tables)
{
    const char *name = row_text(tables_tagged(tables, "Bridge"), "name");
    struct interface interface;

    if (!*name || !interface_read(name, &interface))
        return;
    if (all_are_loose() && move_loose_filter(name))
        log_info(
            "rp_filter of \"all\" was 2, which would open the fence of %s; it is now 2 on each "
            "of the other interfaces instead",
            name);
    else if (all_are_loose())
        found_problem("the fence of %s is open, and " SETTINGS " cannot be changed; set "
                      "net.ipv4.conf.all.rp_filter to 0 or 1",
                      name);
    if (interface_ipv4_setting(name, IPV4_DEVCONF_RP_FILTER) != STRICT)
        set_own(name, IPV4_DEVCONF_RP_FILTER, "rp_filter");
    if (!keeps_arp_apart(interface_ipv4_setting(name, IPV4_DEVCONF_ARP_IGNORE)))
        set_own(name, IPV4_DEVCONF_ARP_IGNORE, "arp_ignore");
}

void fence_remove(const json_t *tables)
{
    if (*row_record(tables_tagged(tables, "Bridge"), FILTER_KEY))
        (void)set_filter("all", LOOSE);
}
