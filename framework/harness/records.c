/* What the modules have done, kept for the test to read. */
#include "harness/world.h"

#include "host/commands.h"
#include "host/events.h"
#include "host/flows.h"
#include "host/platform.h"
#include "host/switches.h"
#include "openflow/format.h"

#include <periplus/packet.h>

static PP_ARRAY(void *) kept;
static struct buffer log_text;
static PP_ARRAY(struct pp_event *) events;
static PP_ARRAY(struct pp_sent_packet *) packets;
static size_t packets_taken;

void *records_keep(void *memory)
{
    pp_append(kept, memory);
    return memory;
}

static void on_log_line(const char *line)
{
    buffer_printf(&log_text, "%s\n", line);
}

static void on_event(struct pp_module *self, const struct pp_event *event)
{
    struct pp_event *copy = records_keep(pp_duplicate(event, sizeof *event));
    (void)self;
    copy->topic = records_keep(pp_duplicate_text(event->topic));
    copy->data = event->data ? records_keep(pp_duplicate(event->data, event->length)) : NULL;
    pp_append(events, copy);
}

void records_begin(void)
{
    log_divert(on_log_line);
    events_subscribe(pp_harness_self(), PP_EVENT_ANY, on_event);
}

static void free_records(void)
{
    for (size_t i = 0; i < kept.count; i++)
        free(kept.items[i]);
    kept.count = events.count = packets.count = packets_taken = 0;
    buffer_free(&log_text);
}

void pp_harness_clear_records(void)
{
    fabric_settle();
    free_records();
}

void records_clear(void)
{
    free_records();
    log_divert(NULL);
}

const char *pp_harness_log(void)
{
    fabric_settle();
    return records_keep(pp_duplicate_text(buffer_text(&log_text)));
}

size_t pp_harness_event_count(const char *topic)
{
    size_t count = 0;
    fabric_settle();
    for (size_t i = 0; i < events.count; i++)
        count += !strcmp(events.items[i]->topic, topic);
    return count;
}

const struct pp_event *pp_harness_last_event(const char *topic)
{
    fabric_settle();
    for (size_t i = events.count; i-- > 0;)
        if (!strcmp(events.items[i]->topic, topic))
            return events.items[i];
    return NULL;
}

bool platform_packet_out(pp_switch_id sw, const struct pp_action *actions, uint64_t owner,
                         const void *frame, size_t length, struct error *error)
{
    struct buffer text = {0};
    bool valid = of_put_packet_out(&text, actions, owner, frame, length, error);
    buffer_free(&text);
    if (!valid)
        return false;
    actions_format(&text, actions, owner);
    struct pp_sent_packet packet = {sizeof packet, sw, records_keep(buffer_text(&text)),
                                    records_keep(pp_duplicate(frame, length)), length};
    pp_append(packets, records_keep(pp_duplicate(&packet, sizeof packet)));
    return true;
}

const struct pp_sent_packet *pp_harness_take_packet(void)
{
    fabric_settle();
    return packets_taken < packets.count ? packets.items[packets_taken++] : NULL;
}

static void add_set_text(const struct pp_flow_set *set, void *text)
{
    buffer_bytes(text, set->text.data, set->text.length);
}

const char *pp_harness_flows(pp_switch_id sw)
{
    struct buffer text = {0};
    fabric_settle();
    flows_visit(sw, add_set_text, &text);
    return records_keep(buffer_text(&text));
}

static json_t *run_command(const char *words)
{
    struct error error = {"there is no command in empty text"};
    PP_ARRAY(const char *) split = {0};
    char *rest = records_keep(pp_duplicate_text(words));
    for (const char *word; (word = strtok_r(rest, " ", &rest));)
        pp_append(split, word);
    fabric_settle();
    json_t *result =
        split.count ? commands_run(split.items[0], split.items + 1, split.count - 1, &error) : NULL;
    if (!result)
        log_error("%s", error.text);
    free(split.items);
    fabric_settle();
    return result;
}

const char *pp_harness_command(const char *words)
{
    json_t *result = run_command(words);
    char *text = result ? records_keep(json_dumps(result, JSON_ENCODE_ANY)) : NULL;
    json_decref(result);
    return text;
}

static const char *last_part(const json_t *hop, const char *key)
{
    return strrchr(json_string_value(json_object_get(hop, key)), '.') + 1;
}

const char *pp_harness_path(unsigned number, bool upward)
{
    const struct switch_record *record = switches_get(pp_harness_switch(number));
    struct buffer text = {0};
    buffer_printf(&text, "route %s", pp_dotted(record ? record->view.address : 0));
    json_t *route = run_command(buffer_text(&text));
    size_t index;
    json_t *hop;
    text.length = 0;
    json_array_foreach (json_object_get(json_object_get(route, upward ? "up" : "down"), "path"),
                        index, hop)
        buffer_printf(&text, "%s %s", index ? "" : last_part(hop, "from"), last_part(hop, "to"));
    json_decref(route);
    return records_keep(buffer_text(&text));
}
