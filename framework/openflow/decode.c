#include "openflow/decode.h"

#include "base/text.h"
#include "openflow/cookie.h"

#include <periplus/memory.h>

enum {
    HELLO_VERSION_BITMAP = 1,
    OXM_IN_PORT = 0x80000004U >> 8,
    PORT_ADMIN_DOWN = 1,
    PORT_LINK_DOWN = 1,
    PORT_LIVE = 4,
    PORT_DELETED = 1,
    MULTIPART_MORE = 1,
    ERROR_EXPERIMENTER = 0xffff,
};

static size_t padding(size_t length)
{
    return (8 - length % 8) % 8;
}

/* Takes an element that begins with a 16-bit type and a 16-bit length, which counts them both. */
static struct pp_cursor take_element(struct pp_cursor *list, unsigned *type)
{
    *type = (unsigned)pp_read(list, 2);
    size_t length = pp_read(list, 2);
    list->failed |= length < 4;
    return pp_take(list, length - 4);
}

static struct pp_cursor take_match(struct pp_cursor *body)
{
    unsigned type;
    struct pp_cursor fields = take_element(body, &type);
    pp_take(body, padding(fields.left + 4));
    return fields;
}

/* A number that Open vSwitch cannot have given becomes PP_PORT_NONE. */
static uint16_t local_port(uint64_t wire)
{
    return wire <= PP_PORT_MAX || wire >= 0xffffff00 ? (uint16_t)wire : PP_PORT_NONE;
}

enum of_framing of_next_message(struct pp_cursor *stream, struct of_message *message)
{
    struct pp_cursor rest = *stream;
    message->version = (uint8_t)pp_read(&rest, 1);
    message->type = (uint8_t)pp_read(&rest, 1);
    size_t length = pp_read(&rest, 2);
    message->xid = (uint32_t)pp_read(&rest, 4);
    if (rest.failed)
        return OF_FRAME_PARTIAL;
    if (length < OF_HEADER_LENGTH)
        return OF_FRAME_BROKEN;
    message->body = pp_take(&rest, length - OF_HEADER_LENGTH);
    if (rest.failed)
        return OF_FRAME_PARTIAL;
    *stream = rest;
    return OF_FRAME_WHOLE;
}

bool of_read_hello(struct of_message message, bool *compatible)
{
    struct pp_cursor *body = &message.body;
    *compatible = message.version >= OF_VERSION;
    while (body->left) {
        unsigned type;
        struct pp_cursor element = take_element(body, &type);
        size_t skip = padding(element.left + 4);
        if (type == HELLO_VERSION_BITMAP)
            *compatible = pp_read(&element, 4) >> OF_VERSION & 1;
        pp_take(body, skip < body->left ? skip : body->left);
    }
    return !body->failed;
}

bool of_read_features(struct pp_cursor body, uint64_t *dpid)
{
    *dpid = pp_read(&body, 8);
    pp_take(&body, 16);
    return !body.failed;
}

static const char *error_meaning(uint64_t type, uint64_t code)
{
    static const char *const by_type[] = {
        "the hello failed", "bad request", "bad action",
        "bad instruction",  "bad match",   "the flow change failed",
    };
    if (type == 5 && code == 1)
        return "the table is full";
    if (type == ERROR_EXPERIMENTER)
        return "an extension failed";
    return type < PP_COUNT(by_type) ? by_type[type] : "failure";
}

bool of_read_error(struct pp_cursor body, struct error *description)
{
    uint64_t type = pp_read(&body, 2);
    uint64_t code = pp_read(&body, 2);
    error_set(description, "%s (OpenFlow error type %u, code %u)", error_meaning(type, code),
              (unsigned)type, (unsigned)code);
    return !body.failed;
}

bool of_read_packet_in(struct pp_cursor body, uint16_t *in_port, struct pp_cursor *frame)
{
    pp_take(&body, 16);
    struct pp_cursor fields = take_match(&body);
    *in_port = PP_PORT_NONE;
    while (fields.left) {
        uint64_t kind = pp_read(&fields, 3);
        struct pp_cursor value = pp_take(&fields, pp_read(&fields, 1));
        if (kind == OXM_IN_PORT && value.left == 4)
            *in_port = local_port(pp_read(&value, 4));
    }
    pp_take(&body, 2);
    *frame = body;
    return !body.failed && !fields.failed;
}

bool of_read_port_status(struct pp_cursor body, struct pp_port *port, bool *removed)
{
    *removed = pp_read(&body, 1) == PORT_DELETED;
    pp_take(&body, 7);
    return of_read_port(&body, port);
}

bool of_port_came_or_went(struct pp_cursor body)
{
    return pp_read(&body, 1) <= PORT_DELETED;
}

bool of_read_flow_removed(struct pp_cursor body, uint64_t *cookie)
{
    *cookie = pp_read(&body, 8);
    pp_take(&body, 32);
    take_match(&body);
    return !body.failed;
}

bool of_read_bundle_step(struct pp_cursor body, unsigned *step)
{
    uint64_t vendor = pp_read(&body, 4);
    uint64_t subtype = pp_read(&body, 4);
    pp_take(&body, 4);
    *step = (unsigned)pp_read(&body, 2);
    return !body.failed && vendor == OF_VENDOR_ONF && subtype == OF_ONF_BUNDLE_CONTROL;
}

bool of_read_multipart(struct pp_cursor *body, unsigned *what, bool *more)
{
    *what = (unsigned)pp_read(body, 2);
    *more = pp_read(body, 2) & MULTIPART_MORE;
    pp_take(body, 4);
    return !body->failed;
}

bool of_read_port(struct pp_cursor *entries, struct pp_port *port)
{
    *port = (struct pp_port){.size = sizeof *port, .number = local_port(pp_read(entries, 4))};
    pp_take(entries, 4);
    port->mac = pp_read(entries, 6);
    pp_take(entries, 2);
    struct pp_cursor name = pp_take(entries, PP_PORT_NAME_SIZE);
    uint64_t config = pp_read(entries, 4);
    uint64_t state = pp_read(entries, 4);
    pp_take(entries, 24);
    if (entries->failed)
        return false;
    text_copy(port->name, sizeof port->name, name.at, name.left);
    port->carrier = !(config & PORT_ADMIN_DOWN) && !(state & PORT_LINK_DOWN);
    port->live = port->carrier && (state & PORT_LIVE);
    return true;
}

static struct pp_cursor take_actions(struct pp_cursor instructions)
{
    unsigned type;
    struct pp_cursor actions = take_element(&instructions, &type);

    if (type == OF_INSTRUCTION_METER)
        actions = take_element(&instructions, &type);
    actions.failed |= type != OF_INSTRUCTION_APPLY;
    pp_take(&actions, 4);
    return actions;
}

/* Takes the next action. The result is empty unless that is a note. */
static struct pp_cursor take_note(struct pp_cursor *actions)
{
    unsigned type;
    struct pp_cursor action = take_element(actions, &type);
    uint64_t vendor = pp_read(&action, 4);
    uint64_t subtype = pp_read(&action, 2);

    if (action.failed || type != OF_ACTION_EXPERIMENTER || vendor != OF_VENDOR_NICIRA ||
        subtype != OF_NICIRA_NOTE || action.left > PP_NOTE_MAX)
        return pp_cursor_over("", 0);
    return action;
}

/* 0 unless the note is a set's. */
static uint64_t set_id_in(struct pp_cursor note)
{
    struct pp_cursor prefix = pp_take(&note, strlen(SET_NOTE_PREFIX));

    return note.left == sizeof(uint64_t) && !memcmp(prefix.at, SET_NOTE_PREFIX, prefix.left)
               ? pp_read(&note, sizeof(uint64_t))
               : 0;
}

/* The module's own note follows its set's, if there is one. */
static void read_leading_note(struct pp_cursor instructions, struct pp_found_flow *flow)
{
    struct pp_cursor actions = take_actions(instructions);
    struct pp_cursor note = take_note(&actions);

    if (set_id_in(note))
        note = take_note(&actions);
    flow->note_length = note.left;
    memcpy(flow->note, note.at, note.left);
}

bool of_read_flow(struct pp_cursor *entries, uint64_t *cookie, struct pp_found_flow *flow)
{
    size_t length = pp_read(entries, 2);
    entries->failed |= length < 2;
    struct pp_cursor entry = pp_take(entries, length - 2);
    *flow = (struct pp_found_flow){.size = sizeof *flow, .stage = (uint8_t)pp_read(&entry, 1)};
    pp_take(&entry, 9);
    flow->priority = (uint16_t)pp_read(&entry, 2);
    pp_take(&entry, 10);
    *cookie = pp_read(&entry, 8);
    pp_take(&entry, 16);
    take_match(&entry);
    read_leading_note(entry, flow);
    return !entry.failed;
}

/* The match and the instructions of the first flow. */
static struct pp_cursor peek_content(struct pp_cursor entries)
{
    size_t length = pp_read(&entries, 2);
    struct pp_cursor entry = pp_take(&entries, length - 2);

    pp_take(&entry, 46); /* its place, age, cookie and counters */
    return entry;
}

uint64_t of_flow_digest(struct pp_cursor entries)
{
    struct pp_cursor content = peek_content(entries);

    return text_hash(TEXT_HASH_START, content.at, content.left);
}

uint64_t of_flow_set_id(struct pp_cursor entries)
{
    struct pp_cursor content = peek_content(entries);

    take_match(&content);
    struct pp_cursor actions = take_actions(content);
    return set_id_in(take_note(&actions));
}

bool of_read_flow_count(struct pp_cursor entries, uint32_t *count)
{
    pp_take(&entries, 16); /* packets and bytes */
    *count = (uint32_t)pp_read(&entries, 4);
    return !entries.failed;
}

bool of_read_meter(struct pp_cursor *entries, struct pp_meter_reading *reading)
{
    *reading = (struct pp_meter_reading){sizeof *reading, (uint32_t)pp_read(entries, 4)};
    size_t length = pp_read(entries, 2);
    entries->failed |= length < 6;
    struct pp_cursor entry = pp_take(entries, length - 6);
    pp_take(&entry, 10); /* padding, and the number of flows */
    reading->packets = pp_read(&entry, 8);
    reading->bytes = pp_read(&entry, 8);
    pp_take(&entry, 8); /* its age */
    reading->dropped = entry.left ? pp_read(&entry, 8) : 0;
    return !entry.failed;
}

bool of_read_description(struct pp_cursor *entries, char *text, size_t size)
{
    pp_take(entries, 3 * 256 + 32); /* maker, hardware, software, serial number */
    struct pp_cursor datapath = pp_take(entries, 256);
    if (entries->failed)
        return false;
    text_copy(text, size, datapath.at, datapath.left);
    return true;
}
