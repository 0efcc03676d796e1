#include "host/links.h"

#include "base/log.h"
#include "host/events.h"
#include "host/loader.h"
#include "host/switches.h"

#include <periplus/packet.h>

static PP_ARRAY(struct link_record *) by_id;
static PP_ARRAY(pp_link_id) existing;

struct link_record *links_get(pp_link_id link)
{
    return link >= 1 && link <= by_id.count ? by_id.items[link - 1] : NULL;
}

struct link_record *links_at(pp_switch_id sw, size_t index)
{
    const struct switch_record *record = switches_get(sw);
    if (!sw)
        return index < existing.count ? links_get(existing.items[index]) : NULL;
    return record && index < record->links.count ? links_get(record->links.items[index]) : NULL;
}

static void log_link(const struct link_record *record, const char *news, const char *why)
{
    log_info("link %s:%s to %s:%s is %s%s%s",
             pp_switch_title(&switches_get(record->view.a.sw)->view), record->name_a,
             pp_switch_title(&switches_get(record->view.b.sw)->view), record->name_b, news,
             why ? ": " : "", why ? why : "");
}

/* The links of a port that has gone are forgotten one by one, and the rest exist meanwhile. */
static const char *fault_at(struct pp_endpoint end)
{
    const struct pp_port *port = switches_port(end.sw, end.port);
    if (!switches_connected(end.sw))
        return "switch lost";
    return port && port->carrier ? NULL : "no carrier";
}

static const char *first_reason(const note_list *notes)
{
    return notes->count ? json_string_value(notes->items[0].value) : NULL;
}

static const char *fault_of(const struct link_record *record)
{
    const char *fault = fault_at(record->view.a);
    fault = fault ? fault : fault_at(record->view.b);
    return fault ? fault : first_reason(&record->faults);
}

const char *links_why_down(const struct link_record *record)
{
    return fault_of(record) || record->seen ? fault_of(record) : "silent";
}

const char *links_why_held(const struct link_record *record)
{
    return first_reason(&record->holds);
}

static void judge(struct link_record *record)
{
    struct pp_link *link = &record->view;
    record->seen = record->seen && !fault_of(record);
    if (link->up != record->seen) {
        link->up = record->seen;
        log_link(record, link->up ? "up" : "down", links_why_down(record));
        publish(.topic = link->up ? PP_EVENT_LINK_UP : PP_EVENT_LINK_DOWN, .link = link->id);
    }
    if (link->held != (record->holds.count > 0)) {
        link->held = !link->held;
        log_link(record, link->held ? "held" : "no longer held", links_why_held(record));
        publish(.topic = PP_EVENT_LINK_CHANGED, .link = link->id);
    }
}

static struct options options_for(const link_rules *rules, const struct pp_link *link,
                                  const char *key)
{
    struct link_end ends[2];
    for (size_t i = 0; i < PP_COUNT(ends); i++) {
        struct pp_endpoint end = i ? link->b : link->a;
        ends[i].address = switches_get(end.sw)->view.address;
        memcpy(ends[i].interface, switches_port(end.sw, end.port)->name, PP_PORT_NAME_SIZE);
    }
    return link_rules_find(rules, ends, key);
}

static void set_cost(struct pp_link *link)
{
    link->cost = (uint32_t)options_int(options_for(&loader_config()->links, link, "cost"), "cost");
}

const char *links_list(pp_link_id link, const char *list, size_t index)
{
    const struct link_record *record = links_get(link);
    return record ? options_text(options_for(&loader_config()->links, &record->view, list), list,
                                 index)
                  : NULL;
}

void links_reconfigure(const link_rules *old)
{
    static const char *const keys[] = {"cost", PP_LINK_RISK_GROUPS, PP_LINK_TAGS};
    struct link_record *record;
    for (size_t i = 0; (record = links_at(0, i)); i++) {
        bool same = true;
        for (size_t key = 0; key < PP_COUNT(keys); key++)
            same =
                same && sections_agree(
                            options_for(old, &record->view, keys[key]).section,
                            options_for(&loader_config()->links, &record->view, keys[key]).section);
        set_cost(&record->view);
        if (!same)
            publish(.topic = PP_EVENT_LINK_CHANGED, .link = record->view.id);
    }
}

static void free_record(struct link_record *record)
{
    notes_release(&record->faults, NULL);
    notes_release(&record->holds, NULL);
    notes_release(&record->shares, NULL);
    notes_release(&record->facts, NULL);
    free(record);
}

static bool is_at(const struct pp_link *link, struct pp_endpoint end)
{
    return pp_same_endpoint(link->a, end) || pp_same_endpoint(link->b, end);
}

static bool has_several_links(struct pp_endpoint end)
{
    const struct link_record *record;
    size_t count = 0;
    for (size_t i = 0; (record = links_at(end.sw, i)); i++)
        count += is_at(&record->view, end);
    return count > 1;
}

static void review_sharing(struct pp_endpoint end)
{
    struct link_record *record;
    for (size_t i = 0; (record = links_at(end.sw, i)); i++) {
        struct pp_link *link = &record->view;
        if (!is_at(link, end) ||
            link->shared ==
                (record->shares.count || has_several_links(link->a) || has_several_links(link->b)))
            continue;
        link->shared = !link->shared;
        log_link(record, link->shared ? "on a shared segment" : "no longer on a shared segment",
                 NULL);
        publish(.topic = PP_EVENT_LINK_CHANGED, .link = link->id);
    }
}

static size_t place_of(pp_link_id link, const pp_link_id *list)
{
    size_t place = 0;
    while (list[place] != link)
        place++;
    return place;
}

static void detach(pp_link_id link, struct switch_record *from)
{
    size_t place = place_of(link, from->links.items);
    pp_remove_at(from->links, place);
}

static void forget(struct link_record *record, const char *why)
{
    pp_link_id link = record->view.id;
    size_t place = place_of(link, existing.items);
    log_link(record, "gone", why);
    pp_remove_at(existing, place);
    detach(link, switches_get(record->view.a.sw));
    detach(link, switches_get(record->view.b.sw));
    by_id.items[link - 1] = NULL;
    review_sharing(record->view.a);
    review_sharing(record->view.b);
    free_record(record);
    publish(.topic = PP_EVENT_LINK_REMOVED, .link = link);
}

/* On a shared segment this may forget a neighbour that is merely away; it is found again. */
static void forget_down_links_at(struct pp_endpoint end)
{
    for (size_t i = switches_get(end.sw)->links.count; i-- > 0;) {
        struct link_record *record = links_at(end.sw, i);
        const struct pp_link *link = &record->view;
        if (!link->up && is_at(link, end))
            forget(record, "its port has another neighbour");
    }
}

static struct link_record *find_or_add(struct pp_endpoint a, struct pp_endpoint b)
{
    struct link_record *record;
    for (size_t i = 0; (record = links_at(a.sw, i)); i++)
        if (pp_same_endpoint(record->view.a, a) && pp_same_endpoint(record->view.b, b))
            return record;
    forget_down_links_at(a);
    forget_down_links_at(b);
    record = pp_allocate(1, sizeof *record);
    pp_append(by_id, record);
    pp_link_id link = (pp_link_id)by_id.count;
    record->view = (struct pp_link){.size = sizeof record->view, .id = link, .a = a, .b = b};
    record->mac_a = switches_port(a.sw, a.port)->mac;
    record->mac_b = switches_port(b.sw, b.port)->mac;
    memcpy(record->name_a, switches_port(a.sw, a.port)->name, PP_PORT_NAME_SIZE);
    memcpy(record->name_b, switches_port(b.sw, b.port)->name, PP_PORT_NAME_SIZE);
    set_cost(&record->view);
    pp_append(existing, link);
    pp_append(switches_get(a.sw)->links, link);
    pp_append(switches_get(b.sw)->links, link);
    publish(.topic = PP_EVENT_LINK_ADDED, .link = link);
    review_sharing(a);
    review_sharing(b);
    return record;
}

pp_link_id links_seen(struct pp_endpoint a, struct pp_endpoint b)
{
    const struct switch_record *first = switches_connected(a.sw);
    const struct switch_record *second = switches_connected(b.sw);
    if (!first || !second || first == second || !switches_port(a.sw, a.port) ||
        !switches_port(b.sw, b.port))
        return 0;
    struct link_record *record =
        first->view.address < second->view.address ? find_or_add(a, b) : find_or_add(b, a);
    record->seen = true;
    judge(record);
    return record->view.id;
}

void links_silent(pp_link_id link)
{
    struct link_record *record = links_get(link);
    if (!record)
        return;
    record->seen = false;
    judge(record);
}

static bool port_remains(struct pp_endpoint end, uint64_t mac)
{
    const struct pp_port *port = switches_port(end.sw, end.port);
    return port && port->mac == mac;
}

void links_review(pp_switch_id sw)
{
    for (size_t i = switches_get(sw)->links.count; i-- > 0;) {
        struct link_record *record = links_at(sw, i);
        if (port_remains(record->view.a, record->mac_a) &&
            port_remains(record->view.b, record->mac_b))
            judge(record);
        else
            forget(record, "its port was removed or replaced");
    }
}

void links_forget_all(pp_switch_id sw, const char *why)
{
    for (struct link_record *record; (record = links_at(sw, 0));)
        forget(record, why);
}

void links_share(struct pp_module *self, pp_link_id link, bool shared)
{
    struct link_record *record = links_get(link);
    if (!record || (!shared && !record->shares.count))
        return;
    notes_set(&record->shares, self, "", shared ? json_true() : NULL);
    review_sharing(record->view.a);
}

void links_fault(struct pp_module *self, pp_link_id link, const char *reason)
{
    struct link_record *record = links_get(link);
    if (!record)
        return;
    notes_set(&record->faults, self, "", json_safe_text(reason));
    judge(record);
}

void links_hold(struct pp_module *self, pp_link_id link, const char *reason)
{
    struct link_record *record = links_get(link);
    if (!record)
        return;
    notes_set(&record->holds, self, "", json_safe_text(reason));
    judge(record);
}

void links_fact(struct pp_module *self, pp_link_id link, const char *key, int64_t value)
{
    struct link_record *record = links_get(link);

    if (record)
        notes_set(&record->facts, self, key, json_integer(value));
}

void links_release(struct pp_module *self)
{
    for (size_t i = 0; i < existing.count; i++) {
        links_fault(self, existing.items[i], NULL);
        links_hold(self, existing.items[i], NULL);
        links_share(self, existing.items[i], false);
        notes_release(&links_get(existing.items[i])->facts, self);
    }
}

void links_clear(void)
{
    for (size_t i = 0; i < existing.count; i++)
        free_record(links_get(existing.items[i]));
    existing.count = by_id.count = 0;
}
