#include "openflow/action.h"

#include "openflow/cookie.h"
#include "openflow/field.h"
#include "openflow/protocol.h"

#include <inttypes.h>

enum standard_action {
    ACTION_OUTPUT = 0,
    ACTION_PUSH_VLAN = 17,
    ACTION_GROUP = 22,
    ACTION_DEC_TTL = 24,
    ACTION_SET_FIELD = 25,
};

enum nicira_action {
    NICIRA_MOVE = 6,
    NICIRA_LOAD = 7,
    NICIRA_BUNDLE_LOAD = 13,
    NICIRA_RESUBMIT = 14,
    NICIRA_OUTPUT_REG = 15,
    NICIRA_LEARN = 16,
    NICIRA_CONTROLLER = 20,
    NICIRA_LEARN_LIMITED = 45,
    NICIRA_ENCAP = 46,
    NICIRA_DECAP = 47,
    NICIRA_CHECK_LENGTH = 49,
};

enum {
    PACKET_NEXT_PROTOCOL = 0xfffe,
    ETH_TYPE_VLAN = 0x8100,
    REASON_ACTION = 1,
    LEARN_WRITE_RESULT = 1 << 2,
    LEARN_INTO_LOAD = 1 << 11,
    LEARN_FROM_NUMBER = 1 << 13,
    MAX_NESTING = 16,
    LAST_STAGE = OF_ALL_TABLES - 2,
};

struct encoder {
    struct buffer *out;
    uint64_t owner;
    struct error *error;
};

/* The length is filled in by encode_list(). */
static void begin(struct encoder *encoder, unsigned type)
{
    buffer_number(encoder->out, type, 2);
    buffer_zeros(encoder->out, 2);
}

static void begin_nicira(struct encoder *encoder, unsigned subtype)
{
    begin(encoder, OF_ACTION_EXPERIMENTER);
    buffer_number(encoder->out, OF_VENDOR_NICIRA, 4);
    buffer_number(encoder->out, subtype, 2);
}

/* Most Nicira actions have room for a 4-byte field header and a 64-bit value, and no more. */
static bool resolve_narrow(struct encoder *encoder, pp_field spec, struct field *field)
{
    if (!field_resolve(spec, field, encoder->error))
        return false;
    return (!field_is_experimenter(field) && field->width <= 64) ||
           failure(encoder->error, "this action cannot use %u bits of %s", field->width,
                   field->name);
}

static void put_bits(struct encoder *encoder, const struct field *field)
{
    buffer_number(encoder->out, (unsigned)field->offset << 6 | (field->width - 1U), 2);
    field_put_header(encoder->out, field, false);
}

static bool check_range(struct encoder *encoder, const char *what, uint64_t value, uint64_t max)
{
    return value <= max ||
           failure(encoder->error, "%s is %" PRIu64 "; the most is %" PRIu64, what, value, max);
}

static bool check_same_width(struct encoder *encoder, const struct field *to,
                             const struct field *from)
{
    return to->width == from->width ||
           failure(encoder->error, "cannot copy %u bits of %s to %u bits of %s", from->width,
                   from->name, to->width, to->name);
}

static bool encode_set(struct encoder *encoder, const struct pp_action *action)
{
    struct field field;
    if (!field_resolve(action->to, &field, encoder->error) ||
        !field_check_value(&field, action->value, encoder->error))
        return false;
    if (field.whole) {
        begin(encoder, ACTION_SET_FIELD);
        field_put_header(encoder->out, &field, false);
        buffer_number(encoder->out, action->value, field.bytes);
        return true;
    }
    if (!resolve_narrow(encoder, action->to, &field))
        return false;
    begin_nicira(encoder, NICIRA_LOAD);
    put_bits(encoder, &field);
    buffer_number(encoder->out, action->value, 8);
    return true;
}

static bool encode_copy(struct encoder *encoder, const struct pp_action *action)
{
    struct field to;
    struct field from;
    if (!field_resolve(action->to, &to, encoder->error) ||
        !field_resolve(action->from, &from, encoder->error) ||
        !check_same_width(encoder, &to, &from))
        return false;
    begin_nicira(encoder, NICIRA_MOVE);
    buffer_number(encoder->out, to.width, 2);
    buffer_number(encoder->out, from.offset, 2);
    buffer_number(encoder->out, to.offset, 2);
    field_put_header(encoder->out, &from, false);
    field_put_header(encoder->out, &to, false);
    return true;
}

static bool encode_run(struct encoder *encoder, const struct pp_action *action)
{
    begin_nicira(encoder, NICIRA_RESUBMIT);
    buffer_number(encoder->out, PP_PORT_ARRIVAL, 2);
    buffer_number(encoder->out, action->value, 1);
    return check_range(encoder, "the stage", action->value, LAST_STAGE);
}

static bool encode_output(struct encoder *encoder, const struct pp_action *action)
{
    if (action->value > PP_PORT_MAX && action->value < PP_PORT_ARRIVAL)
        return failure(encoder->error, "there is no port %" PRIu64, action->value);
    begin(encoder, ACTION_OUTPUT);
    buffer_number(encoder->out, of_wire_port((uint16_t)action->value), 4);
    buffer_number(encoder->out, OF_WHOLE_PACKET, 2);
    return check_range(encoder, "the port", action->value, PP_PORT_LOCAL);
}

static bool encode_output_field(struct encoder *encoder, const struct pp_action *action)
{
    struct field field;
    if (!resolve_narrow(encoder, action->from, &field))
        return false;
    begin_nicira(encoder, NICIRA_OUTPUT_REG);
    put_bits(encoder, &field);
    buffer_number(encoder->out, OF_WHOLE_PACKET, 2);
    return true;
}

static bool encode_notify(struct encoder *encoder, const struct pp_action *action)
{
    begin_nicira(encoder, NICIRA_CONTROLLER);
    buffer_number(encoder->out, OF_WHOLE_PACKET, 2);
    buffer_number(encoder->out, action->value, 2);
    buffer_number(encoder->out, REASON_ACTION, 1);
    return check_range(encoder, "the controller id", action->value, UINT16_MAX);
}

/* An NSH header has metadata type 1 unless a property says otherwise. */
static bool encode_encap(struct encoder *encoder, const struct pp_action *action)
{
    begin_nicira(encoder, NICIRA_ENCAP);
    buffer_zeros(encoder->out, 2);
    buffer_number(encoder->out, action->value, 4);
    return action->value == PP_PACKET_ETHERNET || action->value == PP_PACKET_NSH ||
           failure(encoder->error, "only Ethernet and NSH headers can be pushed");
}

static bool encode_decap(struct encoder *encoder)
{
    begin_nicira(encoder, NICIRA_DECAP);
    buffer_zeros(encoder->out, 2);
    buffer_number(encoder->out, PACKET_NEXT_PROTOCOL, 4);
    return true;
}

/* An active-backup bundle of one member yields that member if it is live. */
static bool encode_probe(struct encoder *encoder, const struct pp_action *action)
{
    struct field result;
    struct field member_type;
    if (!resolve_narrow(encoder, action->to, &result) ||
        !resolve_narrow(encoder, PP_IN_PORT, &member_type))
        return false;
    begin_nicira(encoder, NICIRA_BUNDLE_LOAD);
    buffer_zeros(encoder->out, 6); /* algorithm, hashed fields, basis */
    field_put_header(encoder->out, &member_type, false);
    buffer_number(encoder->out, 1, 2);
    put_bits(encoder, &result);
    buffer_zeros(encoder->out, 4);
    buffer_number(encoder->out, action->value, 2);
    return check_same_width(encoder, &result, &member_type) &&
           check_range(encoder, "the port", action->value, PP_PORT_MAX);
}

/* One part of a learned flow: `to` is matched or loaded, from a field or, if `kind` says so, from
 * `value`. */
static bool put_learn_spec(struct encoder *encoder, unsigned kind, pp_field to_spec,
                           pp_field from_spec, uint64_t value)
{
    struct field to;
    struct field from;
    if (!resolve_narrow(encoder, to_spec, &to))
        return false;
    buffer_number(encoder->out, kind | to.width, 2);
    if (!(kind & LEARN_FROM_NUMBER)) {
        if (!resolve_narrow(encoder, from_spec, &from) || !check_same_width(encoder, &to, &from))
            return false;
        field_put_header(encoder->out, &from, false);
        buffer_number(encoder->out, from.offset, 2);
    } else {
        buffer_number(encoder->out, value, (size_t)(to.width + 15) / 16 * 2);
    }
    field_put_header(encoder->out, &to, false);
    buffer_number(encoder->out, to.offset, 2);
    return field_check_value(&to, value, encoder->error);
}

static bool put_learn_specs(struct encoder *encoder, const struct pp_learn *learn)
{
    for (const struct pp_learn_match *match = learn->match; match && match->field; match++)
        if (!put_learn_spec(encoder, 0, match->field, match->from, 0))
            return false;
    for (const struct pp_action *load = learn->actions; load && load->type; load++) {
        if (load->type != PP_ACTION_SET && load->type != PP_ACTION_COPY)
            return failure(encoder->error, "a learned flow can only set and copy fields");
        unsigned kind = LEARN_INTO_LOAD | (load->type == PP_ACTION_SET ? LEARN_FROM_NUMBER : 0);
        if (!put_learn_spec(encoder, kind, load->to, load->from, load->value))
            return false;
    }
    return true;
}

static bool encode_learn(struct encoder *encoder, const struct pp_learn *learn)
{
    struct buffer *out = encoder->out;
    struct field result = {0};
    bool limited = learn->limit || learn->result;
    if (learn->result && !resolve_narrow(encoder, learn->result, &result))
        return false;
    begin_nicira(encoder, limited ? NICIRA_LEARN_LIMITED : NICIRA_LEARN);
    buffer_zeros(out, 2); /* idle timeout */
    buffer_number(out, learn->timeout_s, 2);
    buffer_number(out, learn->priority, 2);
    buffer_number(out, cookie_of_learned(encoder->owner), 8);
    buffer_number(out, learn->result ? LEARN_WRITE_RESULT : 0, 2);
    buffer_number(out, learn->stage, 1);
    buffer_zeros(out, 5); /* padding, timeouts after FIN */
    if (limited) {
        buffer_number(out, learn->limit, 4);
        buffer_number(out, result.offset, 2);
        buffer_zeros(out, 2);
    }
    if (learn->result)
        field_put_header(out, &result, false);
    return check_range(encoder, "the stage", learn->stage, LAST_STAGE) &&
           check_range(encoder, "the width of the result", result.width, 1) &&
           put_learn_specs(encoder, learn);
}

static bool encode_note(struct encoder *encoder, const struct pp_action *action)
{
    if (!check_range(encoder, "the length of the note", action->value, PP_NOTE_MAX))
        return false;
    begin_nicira(encoder, OF_NICIRA_NOTE);
    buffer_bytes(encoder->out, action->data, action->value);
    return true;
}

static bool encode_check_length(struct encoder *encoder, const struct pp_action *action)
{
    struct field result;

    if (!resolve_narrow(encoder, action->to, &result))
        return false;
    begin_nicira(encoder, NICIRA_CHECK_LENGTH);
    buffer_number(encoder->out, action->value, 2);
    buffer_number(encoder->out, result.offset, 2);
    field_put_header(encoder->out, &result, false);
    return check_range(encoder, "the length", action->value, UINT16_MAX) &&
           check_range(encoder, "the width of the result", result.width, 1);
}

static bool encode_one(struct encoder *encoder, const struct pp_action *action)
{
    switch (action->type) {
    case PP_ACTION_SET:
        return encode_set(encoder, action);
    case PP_ACTION_COPY:
        return encode_copy(encoder, action);
    case PP_ACTION_RUN:
        return encode_run(encoder, action);
    case PP_ACTION_OUTPUT:
        return encode_output(encoder, action);
    case PP_ACTION_OUTPUT_FIELD:
        return encode_output_field(encoder, action);
    case PP_ACTION_NOTIFY:
        return encode_notify(encoder, action);
    case PP_ACTION_ENCAP:
        return encode_encap(encoder, action);
    case PP_ACTION_DECAP:
        return encode_decap(encoder);
    case PP_ACTION_DEC_TTL:
        begin(encoder, ACTION_DEC_TTL);
        return true;
    case PP_ACTION_RUN_ANEW:
        begin(encoder, ACTION_GROUP);
        buffer_number(encoder->out, GROUP_FOR_STAGE(action->value), 4);
        return check_range(encoder, "the stage", action->value, LAST_STAGE);
    case PP_ACTION_PUSH_VLAN:
        begin(encoder, ACTION_PUSH_VLAN);
        buffer_number(encoder->out, ETH_TYPE_VLAN, 2);
        return true;
    case PP_ACTION_CHECK_LENGTH:
        return encode_check_length(encoder, action);
    case PP_ACTION_PROBE:
        return encode_probe(encoder, action);
    case PP_ACTION_LEARN:
        return encode_learn(encoder, action->data);
    case PP_ACTION_NOTE:
        return encode_note(encoder, action);
    case PP_ACTION_METER:
        return failure(encoder->error, "a meter must be the first action of a flow");
    default:
        return failure(encoder->error, "there is no action number %u", (unsigned)action->type);
    }
}

static bool encode_list(struct encoder *encoder, const struct pp_action *action, unsigned depth)
{
    if (!check_range(encoder, "the nesting of action lists", depth, MAX_NESTING))
        return false;
    for (; action && action->type != PP_ACTION_END; action++) {
        size_t start = encoder->out->length;
        if (action->type == PP_ACTION_SEQUENCE) {
            if (!encode_list(encoder, action->data, depth + 1))
                return false;
            continue;
        }
        if (!encode_one(encoder, action))
            return false;
        buffer_align(encoder->out, start);
        buffer_patch_length(encoder->out, start + 2, start);
    }
    return true;
}

bool actions_encode(struct buffer *out, const struct pp_action *actions, uint64_t owner,
                    struct error *error)
{
    struct encoder encoder = {out, owner, error};
    return encode_list(&encoder, actions, 0);
}
