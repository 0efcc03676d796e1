#include "host/refusals.h"

/* Each refusal costs a reading of the switch's flows. So many are a sign of a fault that the rest
 * share, such as a full table. */
enum {
    MOST_ISOLATED_SETS = 16
};

void refusals_add(refusal_list *list, const struct pp_flow_set *set, pp_ticket ticket,
                  const char *why)
{
    bool alone = set->isolated && list->count < MOST_ISOLATED_SETS;

    if (!refusals_hold_back(list, set))
        pp_append(*list, (struct refusal){set->module->cookie, alone ? set->id : 0, ticket,
                                          pp_duplicate_text(why)});
}

static bool holds_back(const struct refusal *refusal, const struct pp_flow_set *set)
{
    return refusal->module_cookie == set->module->cookie &&
           (!refusal->set_id || refusal->set_id == set->id);
}

bool refusals_hold_back(const refusal_list *list, const struct pp_flow_set *set)
{
    for (size_t i = 0; i < list->count; i++)
        if (holds_back(&list->items[i], set))
            return true;
    return false;
}

bool refusals_cover(const refusal_list *list, const struct module *module, pp_ticket ticket)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i].module_cookie == module->cookie &&
            (!list->items[i].set_id || list->items[i].ticket == ticket))
            return true;
    return false;
}

static void lift_at(refusal_list *list, size_t place)
{
    free(list->items[place].why);
    pp_remove_at(*list, place);
}

bool refusals_lift_for_set(refusal_list *list, const struct pp_flow_set *set)
{
    size_t before = list->count;

    for (size_t i = list->count; i-- > 0;)
        if (holds_back(&list->items[i], set))
            lift_at(list, i);
    return list->count < before;
}

bool refusals_lift(refusal_list *list, const struct module *module)
{
    size_t before = list->count;

    for (size_t i = list->count; i-- > 0;)
        if (!module || list->items[i].module_cookie == module->cookie)
            lift_at(list, i);
    return list->count < before;
}
