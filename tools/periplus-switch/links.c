#include "links.h"

#include "findings.h"
#include "interfaces.h"
#include "offloads.h"
#include "ports.h"
#include "queues.h"

#include <linux/if.h>
#include <linux/ip.h>
#include <netlink/errno.h>

enum {
    DOWN_GRACE_MS = 3000
};

static struct seen_link *find_seen(const link_history *history, int index)
{
    for (size_t i = 0; i < history->count; i++)
        if (history->items[i].index == index)
            return &history->items[i];
    return NULL;
}

/* Adds the interface to the new history, and returns whether it is to be brought up now. */
static bool is_due_up(const struct interface *interface, const link_history *before,
                      link_history *after, uint64_t *again_ms)
{
    const struct seen_link *seen = find_seen(before, interface->index);
    uint64_t since = seen && seen->down_since_ms ? seen->down_since_ms : monotonic_ms();
    bool is_down = !(interface->flags & IFF_UP);
    bool waits = is_down && seen && monotonic_ms() < since + DOWN_GRACE_MS;

    pp_append(*after, (struct seen_link){interface->index, waits ? since : 0});
    if (waits && since + DOWN_GRACE_MS < *again_ms)
        *again_ms = since + DOWN_GRACE_MS;
    return is_down && !waits;
}

/* With the userspace datapath the host's own stack sees every frame on a port as well, and would
 * answer ARP there for the bridge's addresses. */
static int stop_answering_arp(const char *name)
{
    if (interface_ipv4_setting(name, IPV4_DEVCONF_ARP_IGNORE))
        return 0;
    found_drift("%s answers ARP for the bridge's addresses", name);
    return interface_set_ipv4_setting(name, IPV4_DEVCONF_ARP_IGNORE, 1);
}

bool links_raise(const struct plan *plan, link_history *history, uint64_t *again_ms,
                 struct error *error)
{
    link_history after = {0};
    int status = 0;

    for (size_t i = 0; status != -NLE_PERM && i < plan->interfaces.count; i++) {
        const char *name = plan->interfaces.items[i];
        struct interface interface;
        if (!interface_read(name, &interface))
            continue;
        status = stop_answering_arp(name);
        if (is_due_up(&interface, history, &after, again_ms)) {
            found_drift("%s is down", name);
            status = interface_set_flag(name, IFF_UP);
        }
        /* One faulty card must not keep the switch from using the others. */
        if (!interface_report(status, name, error) && status != -NLE_PERM)
            found_problem("%s", error->text);
    }
    free(history->items);
    *history = after;
    return status != -NLE_PERM;
}

static void finish(const struct plan *plan, const json_t *tables, const json_t *link)
{
    const char *name = row_text(link, "name");
    struct interface interface;
    bool present = interface_read(name, &interface);

    if (port_is_access(link) && !present)
        return; /* the controller reports it */
    if (port_is_device(link) && !present)
        found_problem("there is no interface %s; %s", name,
                      words_hold(&plan->interfaces, name)
                          ? "the switch works without it until it appears"
                          : "it is not listed either, and --prune takes its port out");
    else if (*row_text(link, "error"))
        found_problem("Open vSwitch cannot use %s: %s", name, row_text(link, "error"));
    if (!port_is_device(link) || !present)
        return;
    offloads_make_safe(name, OFFLOADS_OF_LINK);
    if (tables_use_userspace(tables) && port_number(link) && !(interface.flags & IFF_PROMISC)) {
        found_drift("%s is not promiscuous", name);
        (void)interface_set_flag(name, IFF_PROMISC);
    }
}

void links_finish(const struct plan *plan, const json_t *tables)
{
    json_t *links = ports_links_and_access(tables);

    for (size_t i = 0; i < json_array_size(links); i++)
        finish(plan, tables, json_array_get(links, i));
    json_decref(links);
}

void link_restore(const json_t *tables, const json_t *link)
{
    const char *name = row_text(link, "name");
    struct interface interface;
    struct error error;
    word_list offloads = {0};

    if (!interface_read(name, &interface))
        return;
    queues_remove(name);
    if (interface_ipv4_setting(name, IPV4_DEVCONF_ARP_IGNORE) == 1)
        (void)interface_set_ipv4_setting(name, IPV4_DEVCONF_ARP_IGNORE, 0);
    port_recorded_offloads(tables, link, &offloads);
    if (offloads.count && offloads_set(name, &offloads, true, &error))
        log_info("turned the offloads of %s on again", name);
    else if (offloads.count)
        log_warning("%s", error.text);
    words_free(&offloads);
}
