#include "drain.h"

#include "command.h"
#include "drain_store.h"
#include "rounds.h"

#include <periplus/packet.h>

static bool covers(struct pp_module *self, struct drain drain, pp_switch_id one, pp_switch_id other)
{
    uint32_t a = pp_switch_get(self, one)->address;
    uint32_t b = pp_switch_get(self, other)->address;

    return (drain.a == a && (!drain.b || drain.b == b)) ||
           (drain.a == b && (!drain.b || drain.b == a));
}

void drain_review(struct pp_module *self, const struct pp_link *link)
{
    const struct routing *routing = self->state;
    bool drained = false;

    for (size_t i = 0; i < routing->drains.count; i++)
        drained |= covers(self, routing->drains.items[i], link->a.sw, link->b.sw);
    pp_link_hold(self, link->id, drained ? "it is drained" : NULL);
}

void drain_on_forgotten(struct pp_module *self, const struct pp_event *event)
{
    struct routing *routing = self->state;
    uint32_t address = pp_switch_get(self, event->sw)->address;
    size_t before = routing->drains.count;

    for (size_t i = routing->drains.count; i-- > 0;)
        if (routing->drains.items[i].a == address || routing->drains.items[i].b == address)
            pp_remove_at(routing->drains, i);
    if (routing->drains.count < before)
        drain_store_save(self);
}

/* False if the drain is of a link that is not there. */
static bool review_links(struct pp_module *self, struct drain drain)
{
    const struct pp_switch *sw = pp_switch_find(self, drain.a);
    const struct pp_link *link;
    bool found = !drain.b;

    for (size_t i = 0; sw && (link = pp_link_at(self, sw->id, i)); i++) {
        found |= covers(self, drain, link->a.sw, link->b.sw);
        drain_review(self, link);
    }
    return found;
}

/* A drain from the last run may name a switch that has not connected since. */
static bool is_in_a_drain(const struct routing *routing, uint32_t address)
{
    for (size_t i = 0; address && i < routing->drains.count; i++)
        if (routing->drains.items[i].a == address || routing->drains.items[i].b == address)
            return true;
    return false;
}

/* 0, with an error in the reply, if the word names no switch. */
static uint32_t read_end(struct pp_module *self, const char *word, struct pp_reply *reply)
{
    uint32_t address;

    if (pp_parse_address(word, &address) && is_in_a_drain(self->state, address))
        return address;
    const struct pp_switch *sw = pp_switch_get(self, command_switch(self, word, reply));
    return sw ? sw->address : 0;
}

static bool read_drain(struct pp_module *self, const char *const *arguments, size_t count,
                       struct pp_reply *reply, struct drain *drain)
{
    uint32_t ends[2] = {0};

    if (count < 1 || count > 2) {
        pp_reply_error(self, reply, "name one switch, or the two ends of a link");
        return false;
    }
    for (size_t i = 0; i < count; i++)
        if (!(ends[i] = read_end(self, arguments[i], reply)))
            return false;
    *drain = ends[1] && ends[1] < ends[0] ? (struct drain){ends[1], ends[0]}
                                          : (struct drain){ends[0], ends[1]};
    return true;
}

static size_t place_of(const struct routing *routing, struct drain drain)
{
    size_t place = 0;

    while (place < routing->drains.count &&
           (routing->drains.items[place].a != drain.a || routing->drains.items[place].b != drain.b))
        place++;
    return place;
}

static bool depends_on(struct pp_module *self, const struct tree *tree, struct drain drain)
{
    for (uint32_t at = tree->steps.count ? 0 : PP_NONE; at != PP_NONE;
         at = tree->steps.items[at].next)
        if (covers(self, drain, tree->steps.items[at].from, tree->steps.items[at].to))
            return true;
    return false;
}

static void put_drain(struct pp_module *self, struct pp_reply *reply, struct drain drain)
{
    pp_reply_object(self, reply, NULL);
    pp_reply_text(self, reply, "a", pp_dotted(drain.a));
    pp_reply_text(self, reply, "b", drain.b ? pp_dotted(drain.b) : NULL);
    pp_reply_array(self, reply, "dependants");
    for (pp_switch_id id = 1; id <= pp_switch_count(self); id++) {
        const struct pp_switch *sw = pp_switch_get(self, id);
        if ((drain.b || sw->address != drain.a) &&
            depends_on(self, &state_of(self, id)->down, drain))
            pp_reply_text(self, reply, NULL, pp_switch_title(sw));
    }
    pp_reply_close(self, reply);
    pp_reply_close(self, reply);
}

static void list_drains(struct pp_module *self, struct pp_reply *reply)
{
    const struct routing *routing = self->state;

    pp_reply_array(self, reply, NULL);
    for (size_t i = 0; i < routing->drains.count; i++)
        put_drain(self, reply, routing->drains.items[i]);
}

void drain_answer_waiting(struct pp_module *self)
{
    struct routing *routing = self->state;

    while (routing->drain_replies.count &&
           rounds_have_reached(self, routing->drain_replies.items[0].generation)) {
        list_drains(self, routing->drain_replies.items[0].reply);
        pp_reply_send(self, routing->drain_replies.items[0].reply);
        pp_remove_at(routing->drain_replies, 0);
    }
}

static bool add_drain(struct pp_module *self, struct drain drain, struct pp_reply *reply)
{
    struct routing *routing = self->state;

    pp_append(routing->drains, drain);
    if (review_links(self, drain)) {
        drain_store_save(self);
        return true;
    }
    routing->drains.count--;
    pp_reply_error(self, reply,
                   "there is no link between those two; `periplusctl links` lists them");
    return false;
}

/* The answer says who still depends on what is drained, so it waits for the new trees. In a large
 * network those take seconds, and the controller goes on with its other work meanwhile. */
void command_drain(struct pp_module *self, const char *const *arguments, size_t count,
                   struct pp_reply *reply)
{
    struct routing *routing = self->state;
    struct drain drain;
    uint64_t generation = 0;

    if (count && read_drain(self, arguments, count, reply, &drain) &&
        place_of(routing, drain) == routing->drains.count && add_drain(self, drain, reply))
        generation = rounds_hurry(self);
    if (!rounds_have_reached(self, generation) && pp_reply_defer(self, reply))
        pp_append(routing->drain_replies, (struct drain_reply){reply, generation});
    else
        list_drains(self, reply);
}

void command_undrain(struct pp_module *self, const char *const *arguments, size_t count,
                     struct pp_reply *reply)
{
    struct routing *routing = self->state;
    struct drain drain;

    if (!read_drain(self, arguments, count, reply, &drain))
        return;
    size_t place = place_of(routing, drain);
    if (place == routing->drains.count) {
        pp_reply_error(self, reply, "that is not drained; `periplusctl drain` lists what is");
        return;
    }
    pp_remove_at(routing->drains, place);
    drain_store_save(self);
    review_links(self, drain);
    list_drains(self, reply);
}
