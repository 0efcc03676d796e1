#include "routes.h"

#include "source.h"

static void describe(struct pp_module *self, const struct graph *graph, pp_switch_id sw)
{
    struct switch_state *state = state_of(self, sw);
    pp_switch_fact_int(self, sw, "hops", tree_hops(&state->down));
    state->protection = (struct protection){0};
    protection_assess(graph, &state->down, &state->protection);
    protection_assess(graph, &state->up, &state->protection);
    protection_report(self, sw, &state->protection);
}

/* The root goes first, since the old way down may be dead and the new tree up must get there. A
 * joining switch is reached by its join route, and need not wait. */
static void install(struct pp_module *self, const struct pp_switch *sw)
{
    struct routing *routing = self->state;
    struct switch_state *state = state_of(self, sw->id);
    if (!state->down_ticket && sw->state == PP_SWITCH_JOINING)
        pp_publish(self, .topic = PP_EVENT_ANCHOR_READY, .sw = sw->id);
    state->down_ticket = source_declare_down(self, sw, &state->down);
    routing->anchors_rerouted |= state->join_ports.count > 0;
    state->up_declared = sw->state == PP_SWITCH_JOINING;
    if (state->up_declared)
        source_declare_up(self, sw, &state->up);
    if (!state->awaits_root)
        pp_append(routing->awaiting_root, sw->id);
    state->awaits_root = true;
}

void routes_reroute(struct pp_module *self, struct drafting *drafting, const struct pp_switch *sw)
{
    struct switch_state *state = state_of(self, sw->id);
    struct tree down = {0};
    struct tree up = {0};
    const char *why_not = drafting_tree(drafting, sw->domain, sw->id, &down);
    why_not = why_not ? why_not : drafting_tree(drafting, sw->id, sw->domain, &up);
    if (why_not) {
        pp_switch_wait(self, sw->id, why_not);
        tree_free(&down);
        tree_free(&up);
        return;
    }
    bool in_place = sw->state == PP_SWITCH_MANAGED && state->down_ticket &&
                    trees_equal(&down, &state->down) && trees_equal(&up, &state->up);
    tree_free(&state->down);
    tree_free(&state->up);
    state->down = down;
    state->up = up;
    describe(self, &drafting->graph, sw->id);
    if (in_place)
        pp_switch_wait(self, sw->id, NULL);
    else
        install(self, sw);
}

void routes_follow_root(struct pp_module *self)
{
    struct routing *routing = self->state;
    size_t kept = 0;
    for (size_t i = 0; i < routing->awaiting_root.count; i++) {
        const struct pp_switch *sw = pp_switch_get(self, routing->awaiting_root.items[i]);
        struct switch_state *state = state_of(self, sw->id);
        if (state->down_ticket && !pp_flows_confirmed(self, sw->domain, state->down_ticket)) {
            routing->awaiting_root.items[kept++] = sw->id;
            continue;
        }
        state->awaits_root = false;
        if (!state->down_ticket)
            continue;
        if (!state->up_declared)
            source_declare_up(self, sw, &state->up);
        pp_switch_wait(self, sw->id, NULL);
    }
    routing->awaiting_root.count = kept;
    if (routing->renewing && !kept)
        pp_publish(self, .topic = PP_EVENT_ROUTES_RENEWED);
    routing->renewing = routing->renewing && kept;
}
