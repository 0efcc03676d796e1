#include "host/flow_set.h"

#include "openflow/cookie.h"
#include "openflow/format.h"

enum {
    RECENT_TEXTS = 16384
};

static bool keep_text;

void flow_sets_keep_text(void)
{
    keep_text = true;
}

struct pp_flow_set *flow_set_new(struct pp_module *self, pp_switch_id sw, const char *name)
{
    struct module *module = module_of(self);
    struct pp_flow_set *set = pp_allocate(1, sizeof *set);
    *set = (struct pp_flow_set){.module = module,
                                .sw = sw,
                                .name = pp_duplicate_text(name),
                                .tag = cookie_of_set(module->name, name),
                                .id = id_of_set(module->name, name)};
    return set;
}

/* A module has only a few sets whose names are plain words, and every join would pay for their
 * notes. */
uint64_t flow_set_noted_id(const struct pp_flow_set *set)
{
    return set->name[strspn(set->name, "abcdefghijklmnopqrstuvwxyz")] ? set->id : 0;
}

/* Most flows are declared again and again, and formatting is the slowest part of that. */
static void add_text(struct pp_flow_set *set, const struct pp_flow *flow, uint64_t cookie)
{
    static struct recent {
        uint64_t cookie;
        struct buffer line;
    } recents[RECENT_TEXTS];
    struct recent *recent = &recents[cookie % RECENT_TEXTS];

    if (recent->cookie != cookie) {
        recent->cookie = cookie;
        recent->line.length = 0;
        flow_format(&recent->line, flow, set->tag);
        buffer_printf(&recent->line, "\n");
    }
    buffer_bytes(&set->text, recent->line.data, recent->line.length);
}

void flow_set_add(struct pp_flow_set *set, const struct pp_flow *flow)
{
    struct of_flow encoded;
    struct error error;
    if (!of_flow_encode_noted(flow, set->tag, flow_set_noted_id(set), &encoded, &error)) {
        log_error("%s: set %s has a malformed flow in stage %s, and is ignored: %s",
                  set->module->name, set->name, stage_name(flow->stage), error.text);
        set->malformed = true;
        return;
    }
    pp_append(set->flows, encoded);
    if (keep_text)
        add_text(set, flow, encoded.cookie);
}

static int compare_cookies(const void *a, const void *b)
{
    return PP_ORDER(((const struct of_flow *)a)->cookie, ((const struct of_flow *)b)->cookie);
}

void flow_set_seal(struct pp_flow_set *set)
{
    pp_sort(set->flows, compare_cookies);
}

void flow_set_free(struct pp_flow_set *set)
{
    for (size_t i = 0; i < set->flows.count; i++)
        free(set->flows.items[i].body);
    free(set->flows.items);
    buffer_free(&set->text);
    free(set->name);
    free(set);
}

const struct of_flow *flow_set_find(const struct pp_flow_set *set, uint64_t cookie)
{
    if (!set->flows.count)
        return NULL;
    return bsearch(&(struct of_flow){.cookie = cookie}, set->flows.items, set->flows.count,
                   sizeof(struct of_flow), compare_cookies);
}

bool flow_sets_equal(const struct pp_flow_set *a, const struct pp_flow_set *b)
{
    if (a->flows.count != b->flows.count)
        return false;
    for (size_t i = 0; i < a->flows.count; i++)
        if (a->flows.items[i].cookie != b->flows.items[i].cookie)
            return false;
    return true;
}
