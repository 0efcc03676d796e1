#include "host/journal.h"

#include "host/links.h"
#include "host/switches.h"

#include <periplus/packet.h>

#include <time.h>

enum {
    KEPT = 500
};

static json_t *entries[KEPT];
static json_int_t last;

static bool is_for_operators(const char *topic)
{
    static const char *const topics[] = {
        PP_EVENT_SWITCH_CONNECTED, PP_EVENT_SWITCH_MANAGED,   PP_EVENT_SWITCH_LOST,
        PP_EVENT_LINK_UP,          PP_EVENT_LINK_DOWN,        PP_EVENT_LINK_CHANGED,
        PP_EVENT_MODULES_CHANGED,  PP_EVENT_SWITCH_RELEASED,  PP_EVENT_PEER_CONNECTED,
        PP_EVENT_PEER_LOST,        PP_EVENT_SWITCH_FORGOTTEN, PP_EVENT_SWITCH_REPLACED};
    for (size_t i = 0; i < PP_COUNT(topics); i++)
        if (!strcmp(topics[i], topic))
            return true;
    return false;
}

static json_t *name_end(const struct link_record *record, size_t side)
{
    return json_sprintf("%s:%s",
                        pp_switch_title(&switches_get(record->neighbours[side].near.sw)->view),
                        record->port_names[side]);
}

static void describe_link(json_t *entry, const struct link_record *record)
{
    json_t *a = name_end(record, 0);
    json_t *b = name_end(record, 1);
    const char *why = links_why_down(record) ? links_why_down(record) : links_why_held(record);
    json_object_update_new(
        entry, json_pack("{s:o, s:s, s:s, s:s*}", "subject",
                         json_sprintf("%s - %s", json_string_value(a), json_string_value(b)), "a",
                         pp_dotted(switches_get(record->view.a.sw)->view.address), "b",
                         pp_dotted(switches_get(record->view.b.sw)->view.address), "why", why));
    json_decref(a);
    json_decref(b);
}

/* The journal keeps it. */
static json_t *new_entry(const char *event)
{
    struct timespec now;

    clock_gettime(CLOCK_REALTIME, &now);
    json_decref(entries[++last % KEPT]);
    return entries[last % KEPT] = json_pack("{s:I, s:f, s:o}", "number", last, "time",
                                            (double)now.tv_sec + (double)now.tv_nsec / 1e9, "event",
                                            json_safe_text(event));
}

void journal_add(const struct pp_journal_entry *given)
{
    json_t *behind = json_array();

    for (size_t i = 0; i < given->behind_count; i++)
        if (switches_get(given->behind[i]))
            json_array_append_new(
                behind, json_string(pp_switch_title(&switches_get(given->behind[i])->view)));
    json_object_update_new(new_entry(given->event ? given->event : "note"),
                           json_pack("{s:o*, s:o*, s:o}", "subject", json_safe_text(given->subject),
                                     "why", json_safe_text(given->why), "behind", behind));
}

void journal_note(const struct pp_event *event)
{
    const struct switch_record *sw = switches_get(event->sw);

    if (!is_for_operators(event->topic))
        return;
    json_t *entry = new_entry(event->topic);
    if (sw)
        json_object_update_new(entry, json_pack("{s:s, s:s}", "subject", pp_switch_title(&sw->view),
                                                "address", pp_dotted(sw->view.address)));
    if (event->address)
        json_object_update_new(entry, json_pack("{s:s, s:s}", "subject", pp_dotted(event->address),
                                                "address", pp_dotted(event->address)));
    if (links_get(event->link))
        describe_link(entry, links_get(event->link));
}

void journal_clear(void)
{
    for (size_t i = 0; i < KEPT; i++) {
        json_decref(entries[i]);
        entries[i] = NULL;
    }
    last = 0;
}

json_int_t journal_last(void)
{
    return last;
}

json_t *journal_since(json_int_t number)
{
    json_t *list = json_array();
    for (number = number > last - KEPT ? number : last - KEPT; number < last;)
        json_array_append(list, entries[++number % KEPT]);
    return list;
}

json_t *journal_report(void)
{
    return journal_since(0);
}
