#include "condition.h"

#include "ends.h"

#include <periplus/access.h>
#include <periplus/domains.h>

#define SAY(why, ...) (snprintf(why, WHY_SIZE, __VA_ARGS__) > 0)

static bool is_released_software(struct pp_module *self, pp_switch_id sw)
{
    return pp_settings_known(self, sw) &&
           !pp_setting_get(self, sw, PP_ACCESS_ROW, PP_ACCESS_COLUMN, PP_ACCESS_VERSION_KEY);
}

static const char *why_no_switch(struct pp_module *self, const struct end *end)
{
    if (end->sw && pp_switch_get(self, end->sw)->state != PP_SWITCH_LOST)
        return NULL;
    if (pp_has_domains(self))
        return "its switch is not connected to this controller, and a circuit cannot cross between "
               "domains";
    return end->sw ? "its switch is lost"
                   : "no switch of that name or address has connected; `periplusctl switches` "
                     "lists them";
}

static const char *why_no_port(struct pp_module *self, const struct end *end)
{
    if (end->conflict || end->port)
        return end->conflict;
    if (!pp_settings_known(self, end->sw))
        return "its switch's database has not connected";
    if (is_released_software(self, end->sw))
        return "its switch's periplus-switch is too old to fence off a customer; upgrade it";
    return end_answer(self, end)
               ? end_answer(self, end)
               : "its switch's agent has not answered; an end needs periplus-switch --agent";
}

static const char *why_end_is_down(struct pp_module *self, const struct end *end)
{
    const char *why = why_no_switch(self, end);

    why = why ? why : why_no_port(self, end);
    const char *state =
        why ? NULL : pp_setting_get(self, end->sw, end->interface, "link_state", NULL);
    return state && !strcmp(state, "down") ? "it has no carrier; check its cable" : why;
}

bool condition_is_down(struct pp_module *self, const struct circuit *circuit, char why[WHY_SIZE])
{
    const struct end *ends = circuit->ends;

    for (const struct end *end = ends; end < ends + 2; end++)
        if (why_end_is_down(self, end))
            return SAY(why, "%s: %.200s", end->text, why_end_is_down(self, end));
    for (const struct end *end = ends; end < ends + 2; end++) {
        const struct pp_route *route = pp_route_get(self, end->route);
        if (route && route->why_not)
            return SAY(why, "%s cannot be reached%s: %s", other_end(end)->text,
                       circuit->avoided_tags.count ? " without the links that avoid-tags names"
                                                   : "",
                       route->why_not);
        /* A new graph on its way is no break. */
        if (!end->ticket || (!circuit->was_up && !pp_flows_confirmed(self, end->sw, end->ticket)))
            return SAY(why, "%s: its switch has not confirmed the circuit's flows", end->text);
    }
    return false;
}

bool condition_is_risky(struct pp_module *self, const struct circuit *circuit, char why[WHY_SIZE])
{
    for (size_t side = 0; side < 2 && !circuit->rate_kbit; side++) {
        const struct pp_route *route = pp_route_get(self, circuit->ends[side].route);
        for (size_t i = 0; route && i < 2 * route->link_count; i++) {
            const struct pp_link *link = pp_link_get(self, route->links[i / 2]);
            pp_switch_id sw = !link ? 0 : i % 2 ? link->a.sw : link->b.sw;
            if (sw && is_released_software(self, sw))
                return SAY(why,
                           "the queues of %s cannot put control traffic before it; upgrade "
                           "periplus-switch there, or give the circuit a rate",
                           pp_switch_title(pp_switch_get(self, sw)));
        }
    }
    return false;
}
