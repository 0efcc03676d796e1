#include "openflow/match.h"

#include <string.h>

enum {
    MATCH_TYPE_OXM = 1
};

static bool gather_one(const struct pp_match *item, struct match *match, struct error *error)
{
    struct field field;
    if (!field_resolve(item->field, &field, error) ||
        !field_check_value(&field, item->value, error))
        return false;
    if (!field.whole && !field.maskable)
        return failure(error, "%s can only be matched whole", field.name);
    struct match_field *to = &match->fields[field.id];
    for (unsigned done = 0, count; done < field.width; done += count) {
        unsigned shift = (field.offset + done) % 8;
        count = field.width - done < 8 - shift ? field.width - done : 8 - shift;
        size_t byte = field.bytes - 1U - (field.offset + done) / 8;
        uint8_t bits = (uint8_t)(((1U << count) - 1) << shift);
        if (to->mask[byte] & bits)
            return failure(error, "%s is matched twice", field.name);
        to->mask[byte] |= bits;
        to->value[byte] |= done < 64 ? item->value >> done << shift & bits : 0;
    }
    to->used = to->exact = true;
    for (size_t byte = 0; byte < field.bytes; byte++)
        to->exact = to->exact && to->mask[byte] == 0xff;
    return true;
}

bool match_gather(const struct pp_match *list, struct match *match, struct error *error)
{
    memset(match, 0, sizeof *match);
    for (; list && list->field; list++)
        if (!gather_one(list, match, error))
            return false;
    return true;
}

bool match_encode(struct buffer *out, const struct pp_match *list, struct error *error)
{
    struct match match;
    if (!match_gather(list, &match, error))
        return false;
    size_t start = out->length;
    buffer_number(out, MATCH_TYPE_OXM, 2);
    buffer_zeros(out, 2);
    for (pp_field id = 1; id < FIELD_ID_LIMIT; id++) {
        const struct match_field *item = &match.fields[id];
        struct field field;
        if (!item->used || !field_resolve(id, &field, error))
            continue;
        field_put_header(out, &field, !item->exact);
        buffer_bytes(out, item->value, field.bytes);
        if (!item->exact)
            buffer_bytes(out, item->mask, field.bytes);
    }
    buffer_patch_length(out, start + 2, start);
    buffer_align(out, start);
    return true;
}
