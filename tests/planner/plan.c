#include "plan.h"

json_t *verdict_of(struct outcome outcome)
{
    static PP_ARRAY(json_t *) kept;
    ck_assert_msg(!outcome.status, "%s", outcome.err);
    pp_append(kept, json_loads(outcome.out, 0, NULL));
    ck_assert_ptr_nonnull(kept.items[kept.count - 1]);
    return kept.items[kept.count - 1];
}

void write_edges(const char *pairs)
{
    char *text = format("%s", pairs);
    for (char *at = text; *at; at++)
        *at = (char)(*at == ' ' ? '\n' : *at == '-' ? ' ' : *at);
    write_file("network", text);
}

const char *member(const json_t *object, const char *key)
{
    return keep(json_dumps(json_object_get(object, key), JSON_COMPACT | JSON_ENCODE_ANY));
}
