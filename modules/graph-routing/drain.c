#include "drain.h"

#include "command.h"
#include "rounds.h"

#include <periplus/packet.h>

static bool covers(struct drain drain, pp_switch_id a, pp_switch_id b)
{
    return (drain.a == a && (!drain.b || drain.b == b)) ||
           (drain.a == b && (!drain.b || drain.b == a));
}

void drain_review(struct pp_module *self, const struct pp_link *link)
{
    const struct routing *routing = self->state;
    bool drained = false;
    for (size_t i = 0; i < routing->drains.count; i++)
        drained |= covers(routing->drains.items[i], link->a.sw, link->b.sw);
    pp_link_hold(self, link->id, drained ? "it is drained" : NULL);
}

void drain_on_forgotten(struct pp_module *self, const struct pp_event *event)
{
    struct routing *routing = self->state;
    for (size_t i = routing->drains.count; i-- > 0;)
        if (routing->drains.items[i].a == event->sw || routing->drains.items[i].b == event->sw)
            pp_remove_at(routing->drains, i);
}

/* False if the drain is of a link that is not there. */
static bool review_links(struct pp_module *self, struct drain drain)
{
    const struct pp_link *link;
    bool found = !drain.b;
    for (size_t i = 0; (link = pp_link_at(self, drain.a, i)); i++) {
        found |= covers(drain, link->a.sw, link->b.sw);
        drain_review(self, link);
    }
    return found;
}

static bool read_drain(struct pp_module *self, const char *const *arguments, size_t count,
                       struct pp_reply *reply, struct drain *drain)
{
    pp_switch_id ends[2] = {0};
    if (count < 1 || count > 2) {
        pp_reply_error(self, reply, "name one switch, or the two ends of a link");
        return false;
    }
    for (size_t i = 0; i < count; i++)
        if (!(ends[i] = command_switch(self, arguments[i], reply)))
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

static bool depends_on(const struct tree *tree, struct drain drain)
{
    for (uint32_t at = tree->steps.count ? 0 : PP_NONE; at != PP_NONE;
         at = tree->steps.items[at].next)
        if (covers(drain, tree->steps.items[at].from, tree->steps.items[at].to))
            return true;
    return false;
}

static void list_drains(struct pp_module *self, struct pp_reply *reply)
{
    const struct routing *routing = self->state;
    pp_reply_array(self, reply, NULL);
    for (size_t i = 0; i < routing->drains.count; i++) {
        struct drain drain = routing->drains.items[i];
        pp_reply_object(self, reply, NULL);
        pp_reply_text(self, reply, "a", pp_dotted(pp_switch_get(self, drain.a)->address));
        pp_reply_text(self, reply, "b",
                      drain.b ? pp_dotted(pp_switch_get(self, drain.b)->address) : NULL);
        pp_reply_array(self, reply, "dependants");
        for (pp_switch_id sw = 1; sw <= pp_switch_count(self); sw++)
            if ((drain.b || sw != drain.a) && depends_on(&member_of(self, sw)->down, drain))
                pp_reply_text(self, reply, NULL, pp_switch_title(pp_switch_get(self, sw)));
        pp_reply_close(self, reply);
        pp_reply_close(self, reply);
    }
}

void command_drain(struct pp_module *self, const char *const *arguments, size_t count,
                   struct pp_reply *reply)
{
    struct routing *routing = self->state;
    struct drain drain;
    if (count && read_drain(self, arguments, count, reply, &drain) &&
        place_of(routing, drain) == routing->drains.count) {
        pp_append(routing->drains, drain);
        if (!review_links(self, drain)) {
            routing->drains.count--;
            pp_reply_error(self, reply,
                           "there is no link between those two; `periplusctl links` lists them");
        }
        /* Now, so that the answer can say who still depends on it. */
        rounds_finish(self);
    }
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
    review_links(self, drain);
    list_drains(self, reply);
}
