#include "openflow/encode.h"

#include "openflow/action.h"
#include "openflow/cookie.h"
#include "openflow/match.h"

#include <periplus/memory.h>
#include <periplus/packet.h>

enum {
    /* Open vSwitch keeps the table after this one for itself. */
    LAST_STAGE = OF_ALL_TABLES - 2,
    FLOW_ADD = 0,
    FLOW_DELETE = 3,
    FLOW_REPORT_REMOVAL = 1,
    BUNDLE_ATOMIC_AND_ORDERED = 3,
    NICIRA_SET_CONTROLLER_ID = 20,
    GROUP_ADD = 0,
    GROUP_SELECT = 1,
    METER_ADD = 0,
    METER_MODIFY = 1,
    METER_PACKETS_WITH_BURST = 2 | 4,
    METER_BAND_DROP = 1,
    METER_KBIT_WITH_BURST = 1 | 4,
    /* A smaller burst would never let a large frame through. */
    LEAST_BURST_KBIT = 160,
    /* The headers of a flow-mod, and of the bundle message around it. */
    BUNDLED_FLOW_OVERHEAD = 48 + 24,
};

static size_t begin(struct buffer *out, enum of_type type, uint32_t xid)
{
    size_t start = out->length;
    buffer_number(out, OF_VERSION, 1);
    buffer_number(out, type, 1);
    buffer_zeros(out, 2);
    buffer_number(out, xid, 4);
    return start;
}

static size_t begin_extension(struct buffer *out, uint32_t xid, uint32_t vendor, uint32_t subtype)
{
    size_t start = begin(out, OF_EXPERIMENTER, xid);
    buffer_number(out, vendor, 4);
    buffer_number(out, subtype, 4);
    return start;
}

static void end(struct buffer *out, size_t start)
{
    buffer_patch_length(out, start + 2, start);
}

static void put_match_all(struct buffer *out)
{
    struct error never;
    match_encode(out, PP_ANY, &never);
}

static bool put_meter_instruction(struct buffer *out, const struct pp_action *meter,
                                  struct error *error)
{
    buffer_number(out, OF_INSTRUCTION_METER, 2);
    buffer_number(out, 8, 2);
    buffer_number(out, meter->to, 4);
    unsigned most = meter->from ? PP_MAX_METER_KBIT : PP_MAX_METER_PACKETS;
    return (meter->to && meter->to <= UINT16_MAX && meter->value && meter->value <= most) ||
           failure(error, "a meter needs a number from 1 to %d, and a rate from 1 to %u",
                   UINT16_MAX, most);
}

static bool put_set_note(struct buffer *out, uint64_t set_id, struct error *error)
{
    uint8_t note[sizeof SET_NOTE_PREFIX - 1 + sizeof set_id] = SET_NOTE_PREFIX;

    pp_write(note + strlen(SET_NOTE_PREFIX), set_id, sizeof set_id);
    return !set_id || actions_encode(out, PP_DO(pp_note(note, sizeof note)), 0, error);
}

static bool put_instructions(struct buffer *out, const struct pp_action *actions, uint64_t owner,
                             uint64_t set_id, struct error *error)
{
    if (actions && actions->type == PP_ACTION_METER &&
        !put_meter_instruction(out, actions++, error))
        return false;
    if (!actions && !set_id)
        return true;
    size_t start = out->length;
    buffer_number(out, OF_INSTRUCTION_APPLY, 2);
    buffer_zeros(out, 6);
    if (!put_set_note(out, set_id, error) || !actions_encode(out, actions, owner, error))
        return false;
    end(out, start);
    return true;
}

/* The rate is no part of the flow on the wire, but a new one must be sent. */
static void note_meter(struct of_flow *flow, const struct pp_action *first)
{
    if (!first || first->type != PP_ACTION_METER)
        return;
    flow->meter = first->to;
    flow->meter_rate = (uint32_t)first->value;
    flow->meter_in_kbit = first->from;
    flow->cookie ^= flow->meter_rate | (uint32_t)flow->meter_in_kbit << 31;
}

static uint32_t group_of(const struct pp_action *action)
{
    for (; action && action->type; action++)
        if (action->type == PP_ACTION_RUN_ANEW)
            return GROUP_FOR_STAGE(action->value);
    return 0;
}

bool of_flow_encode(const struct pp_flow *flow, uint64_t set_cookie, struct of_flow *encoded,
                    struct error *error)
{
    return of_flow_encode_noted(flow, set_cookie, 0, encoded, error);
}

bool of_flow_encode_noted(const struct pp_flow *flow, uint64_t set_cookie, uint64_t set_id,
                          struct of_flow *encoded, struct error *error)
{
    if (flow->stage > LAST_STAGE)
        return failure(error, "the stage is %u; the most is %d", flow->stage, LAST_STAGE);
    struct buffer body = {0};
    bool valid =
        match_encode(&body, flow->match, error) &&
        put_instructions(&body, flow->actions, set_cookie, set_id, error) &&
        (body.length <= OF_MAX_LENGTH - BUNDLED_FLOW_OVERHEAD ||
         failure(error, "the flow takes %zu bytes, more than one message holds", body.length));
    if (valid) {
        uint8_t place[] = {flow->stage, (uint8_t)(flow->priority >> 8), (uint8_t)flow->priority};
        uint64_t hash =
            text_hash(text_hash(TEXT_HASH_START, place, sizeof place), body.data, body.length);
        *encoded = (struct of_flow){set_cookie | cookie_fold(hash), flow->stage, flow->priority,
                                    (uint16_t)body.length, pp_duplicate(body.data, body.length)};
        note_meter(encoded, flow->actions);
        encoded->group = group_of(flow->actions);
    }
    buffer_free(&body);
    return valid;
}

void of_put_plain(struct buffer *out, enum of_type type, uint32_t xid, const void *body,
                  size_t length)
{
    size_t start = begin(out, type, xid);
    buffer_bytes(out, body, length);
    end(out, start);
}

void of_put_hello(struct buffer *out)
{
    static const uint8_t version_bitmap[] = {0, 1, 0, 8, 0, 0, 0, 1 << OF_VERSION};
    of_put_plain(out, OF_HELLO, 0, version_bitmap, sizeof version_bitmap);
}

void of_put_hello_failed(struct buffer *out)
{
    static const char incompatible[] = "\0\0\0\0Periplus needs OpenFlow 1.3";
    of_put_plain(out, OF_ERROR, 0, incompatible, sizeof incompatible - 1);
}

static size_t begin_request(struct buffer *out, enum of_multipart what, uint32_t xid)
{
    size_t start = begin(out, OF_MULTIPART_REQUEST, xid);
    buffer_number(out, what, 2);
    buffer_zeros(out, 6);
    return start;
}

void of_put_request(struct buffer *out, enum of_multipart what, uint32_t xid)
{
    end(out, begin_request(out, what, xid));
}

void of_put_flows_request(struct buffer *out, enum of_multipart what, uint32_t xid, uint64_t cookie,
                          uint64_t cookie_mask)
{
    size_t start = begin_request(out, what, xid);
    buffer_number(out, OF_ALL_TABLES, 1);
    buffer_zeros(out, 3);
    buffer_number(out, OF_ANY, 4); /* port */
    buffer_number(out, OF_ANY, 4); /* group */
    buffer_zeros(out, 4);
    buffer_number(out, cookie, 8);
    buffer_number(out, cookie_mask, 8);
    put_match_all(out);
    end(out, start);
}

bool of_put_packet_out(struct buffer *out, const struct pp_action *actions, uint64_t owner,
                       const void *frame, size_t length, struct error *error)
{
    size_t start = begin(out, OF_PACKET_OUT, 0);
    buffer_number(out, OF_ANY, 4); /* no buffer */
    buffer_number(out, of_wire_port(PP_PORT_CONTROLLER), 4);
    size_t length_at = out->length;
    buffer_zeros(out, 8);
    if (!actions_encode(out, actions, owner, error) ||
        !(out->length - start + length <= OF_MAX_LENGTH ||
          failure(error, "the frame and its actions are more than one message holds"))) {
        out->length = start;
        return false;
    }
    buffer_patch_length(out, length_at, length_at + 8);
    buffer_bytes(out, frame, length);
    end(out, start);
    return true;
}

void of_put_listen(struct buffer *out, uint16_t controller_id)
{
    size_t start = begin_extension(out, 0, OF_VENDOR_NICIRA, NICIRA_SET_CONTROLLER_ID);
    buffer_number(out, controller_id, 8);
    end(out, start);
    /* A management connection hears nothing until it sets a miss length. */
    static const uint8_t flags_and_miss_length[] = {0, 0, 0xff, 0xff};
    of_put_plain(out, OF_SET_CONFIG, 0, flags_and_miss_length, sizeof flags_and_miss_length);
}

void of_put_meter(struct buffer *out, uint32_t xid, const struct of_flow *flow)
{
    uint32_t burst =
        flow->meter_in_kbit ? flow->meter_rate / 10 + LEAST_BURST_KBIT : flow->meter_rate;

    for (unsigned command = METER_ADD; command <= METER_MODIFY; command++) {
        size_t start = begin(out, OF_METER_MOD, xid);
        buffer_number(out, command, 2);
        buffer_number(out, flow->meter_in_kbit ? METER_KBIT_WITH_BURST : METER_PACKETS_WITH_BURST,
                      2);
        buffer_number(out, flow->meter, 4);
        buffer_number(out, METER_BAND_DROP, 2);
        buffer_number(out, 16, 2);
        buffer_number(out, flow->meter_rate, 4);
        buffer_number(out, burst, 4);
        buffer_zeros(out, 4);
        end(out, start);
    }
}

void of_put_group(struct buffer *out, uint32_t xid, uint32_t group)
{
    size_t start = begin(out, OF_GROUP_MOD, xid);
    struct error never;

    buffer_number(out, GROUP_ADD, 2);
    buffer_number(out, GROUP_SELECT << 8, 2);
    buffer_number(out, group, 4);
    size_t bucket = out->length;
    buffer_number(out, 1, 4);      /* its length, and its weight */
    buffer_number(out, OF_ANY, 4); /* the port to watch */
    buffer_number(out, OF_ANY, 4); /* and the group */
    buffer_zeros(out, 4);
    actions_encode(out, PP_DO(pp_run(group - GROUP_FOR_STAGE(0))), 0, &never);
    buffer_patch_length(out, bucket, bucket);
    end(out, start);
}

void of_put_meters_request(struct buffer *out, uint32_t xid)
{
    size_t start = begin_request(out, OF_MULTIPART_METERS, xid);

    buffer_number(out, OF_ANY, 4);
    buffer_zeros(out, 4);
    end(out, start);
}

static size_t begin_bundle(struct buffer *out, uint32_t xid, uint32_t subtype, uint32_t bundle,
                           unsigned step)
{
    size_t start = begin_extension(out, xid, OF_VENDOR_ONF, subtype);
    buffer_number(out, bundle, 4);
    buffer_number(out, step, 2);
    buffer_number(out, BUNDLE_ATOMIC_AND_ORDERED, 2);
    return start;
}

void of_put_bundle_step(struct buffer *out, uint32_t xid, uint32_t bundle, enum of_bundle_step step)
{
    end(out, begin_bundle(out, xid, OF_ONF_BUNDLE_CONTROL, bundle, step));
}

static void put_flow_mod(struct buffer *out, uint32_t xid, unsigned command,
                         const struct of_flow *flow, uint64_t cookie_mask)
{
    size_t start = begin(out, OF_FLOW_MOD, xid);
    buffer_number(out, flow->cookie, 8);
    buffer_number(out, cookie_mask, 8);
    buffer_number(out, flow->stage, 1);
    buffer_number(out, command, 1);
    buffer_zeros(out, 4); /* timeouts */
    buffer_number(out, flow->priority, 2);
    buffer_number(out, OF_ANY, 4); /* buffer */
    buffer_number(out, OF_ANY, 4); /* port */
    buffer_number(out, OF_ANY, 4); /* group */
    buffer_number(out, command == FLOW_ADD ? FLOW_REPORT_REMOVAL : 0, 2);
    buffer_zeros(out, 2);
    if (command == FLOW_ADD)
        buffer_bytes(out, flow->body, flow->length);
    else
        put_match_all(out);
    end(out, start);
}

static void put_bundled(struct buffer *out, uint32_t xid, uint32_t bundle, unsigned command,
                        const struct of_flow *flow)
{
    size_t start = begin_bundle(out, xid, OF_ONF_BUNDLE_ADD, bundle, 0);
    put_flow_mod(out, xid, command, flow, command == FLOW_DELETE ? UINT64_MAX : 0);
    end(out, start);
}

void of_put_bundled_add(struct buffer *out, uint32_t xid, uint32_t bundle,
                        const struct of_flow *flow)
{
    put_bundled(out, xid, bundle, FLOW_ADD, flow);
}

void of_put_bundled_delete(struct buffer *out, uint32_t xid, uint32_t bundle, uint64_t cookie)
{
    put_bundled(out, xid, bundle, FLOW_DELETE,
                &(struct of_flow){.cookie = cookie, .stage = OF_ALL_TABLES});
}

void of_put_delete_flows(struct buffer *out, uint64_t cookie, uint64_t cookie_mask)
{
    put_flow_mod(out, 0, FLOW_DELETE, &(struct of_flow){.cookie = cookie, .stage = OF_ALL_TABLES},
                 cookie_mask);
}
