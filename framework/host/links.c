#include "host/links.h"

#include "base/log.h"
#include "host/events.h"
#include "host/link_figures.h"
#include "host/neighbours.h"
#include "host/segments.h"
#include "host/switches.h"

#include <periplus/packet.h>

enum link_event {
    LINK_FRAME_CROSSED,
    LINK_FELL_SILENT,
    LINK_CONDITIONS_CHANGED, /* its switches, ports or faults */
};

typedef PP_ARRAY(struct link_record *) link_list;

static link_list by_id;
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

static void log_link(const struct link_record *record, const char *what, const char *why)
{
    log_info("link %s:%s to %s:%s is %s%s%s",
             pp_switch_title(&switches_get(record->view.a.sw)->view), record->port_names[0],
             pp_switch_title(&switches_get(record->view.b.sw)->view), record->port_names[1], what,
             why ? ": " : "", why ? why : "");
}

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
    return fault_of(record) || record->state == LINK_UP ? fault_of(record) : "silent";
}

const char *links_why_held(const struct link_record *record)
{
    return first_reason(&record->holds);
}

/* A fault that has cleared proves nothing: a frame must cross before the link is up again. */
static enum link_state next_state(const struct link_record *record, enum link_event event)
{
    if (fault_of(record))
        return LINK_FAULTY;
    switch (event) {
    case LINK_FRAME_CROSSED:
        return LINK_UP;
    case LINK_FELL_SILENT:
        return LINK_SILENT;
    default:
        return record->state == LINK_UP ? LINK_UP : LINK_SILENT;
    }
}

static void step(struct link_record *record, enum link_event event)
{
    struct pp_link *link = &record->view;

    record->state = next_state(record, event);
    if (link->up == (record->state == LINK_UP))
        return;
    link->up = !link->up;
    const char *why = links_why_down(record);
    log_link(record, link->up ? "up" : "down", why);
    publish(.topic = link->up ? PP_EVENT_LINK_UP : PP_EVENT_LINK_DOWN, .link = link->id,
            .data = why, .length = why ? strlen(why) + 1 : 0);
    neighbours_follow(record, link->up ? PP_EVENT_NEIGHBOUR_UP : PP_EVENT_NEIGHBOUR_DOWN);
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

static void review_sharing(struct pp_endpoint end)
{
    struct segment segment = segments_find(end);

    for (size_t i = 0; i < segment.links.count; i++) {
        struct link_record *record = segment.links.items[i];
        struct pp_link *link = &record->view;
        bool shared = record->shares.count || segment.links.count > 1;
        bool has_new_hub = link->shared && !pp_same_endpoint(link->hub, segment.hub);
        link->hub = shared ? segment.hub : (struct pp_endpoint){0};
        link->stations = shared ? segment.stations : 0;
        if (link->shared != shared)
            log_link(record, shared ? "on a shared segment" : "no longer on a shared segment",
                     NULL);
        else if (!has_new_hub)
            continue;
        link->shared = shared;
        neighbours_follow(record, NULL);
        publish(.topic = PP_EVENT_LINK_CHANGED, .link = link->id);
    }
    free(segment.links.items);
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

static void take_out(const struct link_record *record)
{
    pp_link_id link = record->view.id;
    size_t place = place_of(link, existing.items);

    pp_remove_at(existing, place);
    detach(link, switches_get(record->view.a.sw));
    detach(link, switches_get(record->view.b.sw));
    by_id.items[link - 1] = NULL;
}

/* All are out of the model before anything is published, so that nobody can meet a link whose port
 * has gone. Consumes the list. */
static void forget(link_list gone, const char *why)
{
    for (size_t i = 0; i < gone.count; i++)
        take_out(gone.items[i]);
    for (size_t i = 0; i < gone.count; i++) {
        struct link_record *record = gone.items[i];
        log_link(record, "gone", why);
        review_sharing(record->view.a);
        review_sharing(record->view.b);
        publish(.topic = PP_EVENT_LINK_REMOVED, .link = record->view.id);
        record->view.up = false;
        neighbours_follow(record, PP_EVENT_NEIGHBOUR_REMOVED);
        free_record(record);
    }
    free(gone.items);
}

/* A port that has a new neighbour and no working link has probably been recabled. If it has one,
 * it is on a shared segment, and its other neighbours are merely away. */
static void forget_old_cabling(struct pp_endpoint end)
{
    link_list gone = {0};
    struct link_record *record;
    bool works = false;

    for (size_t i = 0; (record = links_at(end.sw, i)); i++) {
        if (!is_at(&record->view, end))
            continue;
        works |= record->view.up;
        pp_append(gone, record);
    }
    gone.count = works ? 0 : gone.count;
    forget(gone, "its port has another neighbour");
}

static void name_ports(struct link_record *record)
{
    for (size_t side = 0; side < 2; side++) {
        struct pp_endpoint end = record->neighbours[side].near;
        memcpy(record->port_names[side], switches_port(end.sw, end.port)->name, PP_PORT_NAME_SIZE);
    }
}

static struct link_record *find_or_add(struct pp_endpoint a, struct pp_endpoint b)
{
    struct link_record *record;
    for (size_t i = 0; (record = links_at(a.sw, i)); i++)
        if (pp_same_endpoint(record->view.a, a) && pp_same_endpoint(record->view.b, b))
            return record;
    forget_old_cabling(a);
    forget_old_cabling(b);
    record = pp_allocate(1, sizeof *record);
    pp_append(by_id, record);
    pp_link_id link = (pp_link_id)by_id.count;
    record->view = (struct pp_link){.size = sizeof record->view, .id = link, .a = a, .b = b};
    neighbours_make(record);
    name_ports(record);
    links_work_out_figures(record);
    pp_append(existing, link);
    pp_append(switches_get(a.sw)->links, link);
    pp_append(switches_get(b.sw)->links, link);
    publish(.topic = PP_EVENT_LINK_ADDED, .link = link);
    review_sharing(a);
    review_sharing(b);
    neighbours_follow(record, PP_EVENT_NEIGHBOUR_ADDED);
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
    step(record, LINK_FRAME_CROSSED);
    return record->view.id;
}

void links_silent(pp_link_id link)
{
    struct link_record *record = links_get(link);
    if (record)
        step(record, LINK_FELL_SILENT);
}

static bool far_port_remains(const struct pp_neighbour *neighbour)
{
    const struct pp_port *port = switches_port(neighbour->far.sw, neighbour->far.port);

    return port && port->mac == neighbour->mac;
}

void links_review(pp_switch_id sw)
{
    link_list gone = {0};
    struct link_record *record;

    for (size_t i = 0; (record = links_at(sw, i)); i++)
        if (!far_port_remains(&record->neighbours[0]) || !far_port_remains(&record->neighbours[1]))
            pp_append(gone, record);
    forget(gone, "its port was removed or replaced");
    for (size_t i = switches_get(sw)->links.count; i-- > 0;) {
        name_ports(links_at(sw, i));
        step(links_at(sw, i), LINK_CONDITIONS_CHANGED);
    }
}

void links_forget_all(pp_switch_id sw, const char *why)
{
    link_list gone = {0};
    struct link_record *record;

    for (size_t i = 0; (record = links_at(sw, i)); i++)
        pp_append(gone, record);
    forget(gone, why);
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
    step(record, LINK_CONDITIONS_CHANGED);
}

void links_hold(struct pp_module *self, pp_link_id link, const char *reason)
{
    struct link_record *record = links_get(link);
    if (!record)
        return;
    notes_set(&record->holds, self, "", json_safe_text(reason));
    if (record->view.held == (record->holds.count > 0))
        return;
    record->view.held = !record->view.held;
    log_link(record, record->view.held ? "held" : "no longer held", links_why_held(record));
    publish(.topic = PP_EVENT_LINK_CHANGED, .link = link);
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
        if (links_get(existing.items[i])->measured_by == self)
            links_measure(NULL, existing.items[i], (struct pp_quality){0});
        if (links_get(existing.items[i])->costed_by == self)
            links_suggest_cost(NULL, existing.items[i], 0);
    }
}

void links_clear(void)
{
    for (size_t i = 0; i < existing.count; i++)
        free_record(links_get(existing.items[i]));
    existing.count = by_id.count = 0;
}
