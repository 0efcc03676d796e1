#include "openflow/format.h"

#include "openflow/action.h"
#include "openflow/cookie.h"
#include "openflow/match.h"

#include <periplus/memory.h>
#include <periplus/packet.h>
#include <periplus/pipeline.h>

#include <inttypes.h>

const char *stage_name(unsigned stage)
{
#define STAGE_NAME(constant, table, name) [table] = (name),
    static const char *const names[UINT8_MAX + 1] = {PP_STAGES(STAGE_NAME)};
#undef STAGE_NAME
    return stage <= UINT8_MAX && names[stage] ? names[stage] : "unnamed";
}

static struct field resolved(pp_field spec)
{
    struct field field = {0};
    struct error ignored;
    field_resolve(spec, &field, &ignored);
    return field;
}

/* ovs-ofctl warns of a reserved port that is given by number. */
static void format_port(struct buffer *out, uint64_t port)
{
    static const char *const reserved[] = {"IN_PORT", "TABLE",      "NORMAL", "FLOOD",
                                           "ALL",     "CONTROLLER", "LOCAL",  "ANY"};
    const uint64_t first_reserved = PP_PORT_NONE + 1 - PP_COUNT(reserved);
    if (port >= first_reserved && port <= PP_PORT_NONE)
        buffer_printf(out, "%s", reserved[port - first_reserved]);
    else
        buffer_printf(out, "%" PRIu64, port);
}

static void format_value(struct buffer *out, const struct field *field, const uint8_t *bytes)
{
    struct pp_cursor cursor = pp_cursor_over(bytes, field->bytes);
    if (field->id == PP_PACKET_TYPE) {
        buffer_printf(out, "(%u,%#x)", bytes[1], (unsigned)(bytes[2] << 8 | bytes[3]));
    } else if (field->id == PP_IP_SRC || field->id == PP_IP_DST || field->id == PP_ARP_SPA ||
               field->id == PP_ARP_TPA) {
        buffer_printf(out, "%s", pp_dotted((uint32_t)pp_read(&cursor, 4)));
    } else if (field->bytes == 6) {
        for (size_t i = 0; i < field->bytes; i++)
            buffer_printf(out, i ? ":%02x" : "%02x", bytes[i]);
    } else if (field->id == PP_IN_PORT) {
        format_port(out, pp_read(&cursor, 2));
    } else if (field->id < PP_NSH_C1 && field->id != PP_ETH_TYPE && field->id != PP_TCP_FLAGS) {
        buffer_printf(out, "%" PRIu64, pp_read(&cursor, field->bytes));
    } else {
        size_t i = 0;
        while (i + 1 < field->bytes && !bytes[i])
            i++;
        buffer_printf(out, "0x%x", bytes[i]);
        while (++i < field->bytes)
            buffer_printf(out, "%02x", bytes[i]);
    }
}

static void format_match(struct buffer *out, const struct pp_match *list)
{
    struct match match;
    struct error ignored;
    match_gather(list, &match, &ignored);
    for (pp_field id = 1; id < FIELD_ID_LIMIT; id++) {
        if (!match.fields[id].used)
            continue;
        struct field field = resolved(id);
        buffer_printf(out, ",%s=", field.name);
        format_value(out, &field, match.fields[id].value);
        if (!match.fields[id].exact) {
            buffer_printf(out, "/");
            format_value(out, &field, match.fields[id].mask);
        }
    }
}

static void format_bits(struct buffer *out, const char *before, pp_field spec)
{
    struct field field = resolved(spec);
    if (field.whole)
        buffer_printf(out, "%s%s[]", before, field.name);
    else if (field.width == 1)
        buffer_printf(out, "%s%s[%u]", before, field.name, field.offset);
    else
        buffer_printf(out, "%s%s[%u..%u]", before, field.name, field.offset,
                      field.offset + field.width - 1);
}

static void format_load(struct buffer *out, const struct pp_action *action)
{
    if (action->from)
        format_bits(out, "load:", action->from);
    else
        buffer_printf(out, "load:0x%" PRIx64, action->value);
    format_bits(out, "->", action->to);
}

static void format_set(struct buffer *out, const struct pp_action *action)
{
    struct field field = resolved(action->to);
    uint8_t bytes[FIELD_MAX_BYTES] = {0};
    if (!field.whole) {
        format_load(out, action);
        return;
    }
    pp_write(bytes, action->value, field.bytes);
    buffer_printf(out, "set_field:");
    format_value(out, &field, bytes);
    buffer_printf(out, "->%s", field.name);
}

static void format_learn(struct buffer *out, const struct pp_learn *learn, uint64_t owner)
{
    buffer_printf(out, "learn(table=%u,hard_timeout=%u,priority=%u,cookie=%#" PRIx64, learn->stage,
                  learn->timeout_s, learn->priority, cookie_of_learned(owner));
    if (learn->limit)
        buffer_printf(out, ",limit=%u", learn->limit);
    if (learn->result)
        format_bits(out, ",result_dst=", learn->result);
    for (const struct pp_learn_match *match = learn->match; match && match->field; match++) {
        format_bits(out, ",", match->field);
        format_bits(out, "=", match->from);
    }
    for (const struct pp_action *load = learn->actions; load && load->type; load++) {
        buffer_printf(out, ",");
        format_load(out, load);
    }
    buffer_printf(out, ")");
}

static void format_output(struct buffer *out, uint64_t port)
{
    if (port <= PP_PORT_MAX)
        buffer_printf(out, "output:");
    format_port(out, port);
    if (port == PP_PORT_CONTROLLER)
        buffer_printf(out, ":65535");
}

static void format_action(struct buffer *out, const struct pp_action *action, uint64_t owner)
{
    switch (action->type) {
    case PP_ACTION_SET:
        format_set(out, action);
        break;
    case PP_ACTION_COPY:
        format_bits(out, "move:", action->from);
        format_bits(out, "->", action->to);
        break;
    case PP_ACTION_RUN:
        buffer_printf(out, "resubmit(,%" PRIu64 ")", action->value);
        break;
    case PP_ACTION_OUTPUT:
        format_output(out, action->value);
        break;
    case PP_ACTION_OUTPUT_FIELD:
        format_bits(out, "output:", action->from);
        break;
    case PP_ACTION_NOTIFY:
        buffer_printf(out, "controller(id=%" PRIu64 ")", action->value);
        break;
    case PP_ACTION_ENCAP:
        buffer_printf(out, "encap(%s)", action->value == PP_PACKET_NSH ? "nsh" : "ethernet");
        break;
    case PP_ACTION_DECAP:
        buffer_printf(out, "decap()");
        break;
    case PP_ACTION_DEC_TTL:
        buffer_printf(out, "dec_ttl");
        break;
    case PP_ACTION_RUN_ANEW:
        buffer_printf(out, "group:%" PRIu32, GROUP_FOR_STAGE(action->value));
        break;
    case PP_ACTION_PUSH_VLAN:
        buffer_printf(out, "push_vlan:0x8100");
        break;
    case PP_ACTION_CHECK_LENGTH:
        buffer_printf(out, "check_pkt_larger(%" PRIu64 ")", action->value);
        format_bits(out, "->", action->to);
        break;
    case PP_ACTION_PROBE:
        format_bits(out, "bundle_load(eth_src,0,active_backup,ofport,", action->to);
        buffer_printf(out, ",members:%" PRIu64 ")", action->value);
        break;
    case PP_ACTION_LEARN:
        format_learn(out, action->data, owner);
        break;
    case PP_ACTION_METER:
        buffer_printf(out, "meter:%u", action->to);
        break;
    case PP_ACTION_NOTE:
        buffer_printf(out, "note:");
        for (size_t i = 0; i < action->value; i++)
            buffer_printf(out, i ? ".%02x" : "%02x", ((const uint8_t *)action->data)[i]);
        break;
    default:
        break;
    }
}

static void format_list(struct buffer *out, size_t start, const struct pp_action *action,
                        uint64_t owner)
{
    for (; action && action->type != PP_ACTION_END; action++) {
        if (action->type == PP_ACTION_SEQUENCE) {
            format_list(out, start, action->data, owner);
            continue;
        }
        if (out->length > start)
            buffer_printf(out, ",");
        format_action(out, action, owner);
    }
}

void actions_format(struct buffer *out, const struct pp_action *actions, uint64_t owner)
{
    size_t start = out->length;
    format_list(out, start, actions, owner);
    if (out->length == start)
        buffer_printf(out, "drop");
}

void flow_format(struct buffer *out, const struct pp_flow *flow, uint64_t owner)
{
    buffer_printf(out, "table=%u,priority=%u", flow->stage, flow->priority);
    format_match(out, flow->match);
    buffer_printf(out, ",actions=");
    actions_format(out, flow->actions, owner);
}
