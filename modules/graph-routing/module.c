/* graph-routing: every control packet carries its path and its alternatives. */
#include "command.h"
#include "drain.h"
#include "interpreter.h"
#include "joins.h"
#include "onward.h"
#include "rounds.h"
#include "routes.h"
#include "source.h"

#include <periplus/domains.h>

static void schedule(struct pp_module *self, const struct pp_event *event)
{
    (void)event;
    rounds_on_news(self);
}

static void update_slots(struct pp_module *self, pp_switch_id sw)
{
    slots_update(self, sw, &member_of(self, sw)->slots);
}

static void on_connected(struct pp_module *self, const struct pp_event *event)
{
    struct member *member = member_of(self, event->sw);
    member->transit = false;
    member->down_ticket = 0;
    member->interpreter = interpreter_declare(self, event->sw);
    slots_read_back(self, event->sw, &member->slots);
    update_slots(self, event->sw);
    if (pp_switch_get(self, event->sw)->root) {
        tree_free(&member->up);
        tree_free(&member->down);
        source_declare_root(self, event->sw);
        pp_switch_fact_int(self, event->sw, "hops", 0);
    } else {
        pp_switch_wait(self, event->sw, "its route is not yet in the root");
    }
    schedule(self, event);
}

static void on_confirmed(struct pp_module *self, const struct pp_event *event)
{
    struct member *member = member_of(self, event->sw);
    if (slots_confirm(self, event->sw, &member->slots))
        schedule(self, event);
    if (!member->transit && pp_flows_confirmed(self, event->sw, member->interpreter) &&
        pp_flows_confirmed(self, event->sw, member->slots.ticket)) {
        member->transit = true;
        schedule(self, event);
    }
    if (pp_switch_get(self, event->sw)->root) {
        routes_follow_root(self);
        joins_announce(self);
    }
}

/* If it comes back, it brings the slots that its other controller gave it. */
static void on_released(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_switch *sw = pp_switch_get(self, event->sw);
    struct member *member = member_of(self, event->sw);
    if (sw->state != PP_SWITCH_LOST)
        return;
    tree_free(&member->up);
    tree_free(&member->down);
    member->down_ticket = 0;
    member->slots.by_number.count = 0;
    source_declare_down(self, sw, &member->down);
}

static void on_borders_changed(struct pp_module *self, const struct pp_event *event)
{
    const struct routing *routing = self->state;
    if (event->sw && pp_switch_get(self, event->sw)->state != PP_SWITCH_LOST)
        update_slots(self, event->sw);
    pp_timer_start(self, routing->recompute_onward, 0);
}

static void on_port_changed(struct pp_module *self, const struct pp_event *event)
{
    update_slots(self, event->sw);
}

static void on_link_changed(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_link *link = pp_link_get(self, event->link);
    if (!link)
        return;
    drain_review(self, link);
    if (link->shared) {
        update_slots(self, link->a.sw);
        update_slots(self, link->b.sw);
    }
    schedule(self, event);
}

/* Failures and repairs are restoration's business, but a link that the graphs lack is news. */
static void on_link_up(struct pp_module *self, const struct pp_event *event)
{
    struct routing *routing = self->state;
    if (*pp_item(routing->left_out, event->link))
        schedule(self, event);
}

/* The policy may be another. */
static void on_modules_changed(struct pp_module *self, const struct pp_event *event)
{
    struct routing *routing = self->state;
    routing->last_policy_fault = NULL;
    schedule(self, event);
}

static bool start(struct pp_module *self)
{
    struct routing *routing = self->state;
    rounds_start(self);
    routing->recompute_onward = pp_timer_new(self, onward_recompute, NULL);
    pp_subscribe(self, PP_EVENT_SWITCH_CONNECTED, on_connected);
    pp_subscribe(self, PP_EVENT_SWITCH_RELEASED, on_released);
    pp_subscribe(self, PP_EVENT_SWITCH_FORGOTTEN, drain_on_forgotten);
    pp_subscribe(self, PP_EVENT_BORDERS_CHANGED, on_borders_changed);
    pp_subscribe(self, PP_EVENT_FLOWS_CONFIRMED, on_confirmed);
    pp_subscribe(self, PP_EVENT_PORT_CHANGED, on_port_changed);
    pp_subscribe(self, PP_EVENT_LINK_ADDED, on_link_changed);
    pp_subscribe(self, PP_EVENT_LINK_UP, on_link_up);
    pp_subscribe(self, PP_EVENT_LINK_CHANGED, on_link_changed);
    pp_subscribe(self, PP_EVENT_LINK_REMOVED, schedule);
    pp_subscribe(self, PP_EVENT_ROUTES_STALE, schedule);
    pp_subscribe(self, PP_EVENT_MODULES_CHANGED, on_modules_changed);
    pp_subscribe(self, PP_EVENT_JOIN_ROUTE_WANTED, joins_on_wanted);
    pp_subscribe(self, PP_EVENT_JOIN_ROUTE_DONE, joins_on_done);
    pp_command(self, "route", command_route);
    pp_command(self, "drain", command_drain);
    pp_command(self, "undrain", command_undrain);
    pp_command(self, "protection", command_protection);
    return true;
}

static void stop(struct pp_module *self)
{
    struct routing *routing = self->state;
    for (size_t i = 0; i < routing->members.count; i++) {
        struct member *member = routing->members.items[i];
        if (!member)
            continue;
        tree_free(&member->up);
        tree_free(&member->down);
        free(member->slots.by_number.items);
        free(member);
    }
    for (size_t i = 0; i < routing->onward.count; i++)
        tree_free(&routing->onward.items[i].tree);
    rounds_stop(self);
    free(routing->onward.items);
    free(routing->members.items);
    free(routing->awaiting_root.items);
    free(routing->joins.items);
    free(routing->drains.items);
    free(routing->left_out.items);
}

static const struct pp_service provides[] = {{PP_SERVICE_ROUTING, PP_ROUTING_VERSION, NULL}, {0}};
static const struct pp_need needs[] = {
    {PP_SERVICE_POLICY, PP_POLICY_VERSION, "policy-topology-aware"}, {0}};

PP_MODULE(.name = "graph-routing", .summary = "Carries control traffic on packed graphs",
          .provides = provides, .needs = needs, .state_size = sizeof(struct routing),
          .start = start, .stop = stop);
