#include "silence.h"

#include "flood.h"
#include "send.h"

enum {
    SILENT_ROUNDS = 3
};

void silence_on_link_up(struct pp_module *self, const struct pp_event *event)
{
    const struct cadv *cadv = self->state;
    struct link_state *state = state_of(self, event->link);

    *state = (struct link_state){{{cadv->round}, {cadv->round}}, .mtu = state->mtu};
}

void silence_on_crossing(struct pp_module *self, const struct pp_link *link, size_t side,
                         const struct crossing *crossing)
{
    const struct cadv *cadv = self->state;

    state_of(self, link->id)->ways[side] =
        (struct way){cadv->round, crossing->advert.hop_limit != PP_ADVERT_LOCAL_HOPS};
}

uint16_t silence_ask(struct pp_module *self, const struct pp_link *link, size_t side)
{
    struct way *way = &state_of(self, link->id)->ways[side];

    way->unanswered += !way->unanswered;
    return send_probe(self, sender_of(link, side));
}

static uint64_t rounds_missed(struct pp_module *self, pp_link_id link)
{
    const struct cadv *cadv = self->state;
    const struct way *ways = state_of(self, link)->ways;

    return cadv->round - (ways[0].round > ways[1].round ? ways[0].round : ways[1].round);
}

/* No flood need come back to the root, but without its flows it can report none. */
static bool is_in_touch(struct pp_module *self, pp_switch_id sw)
{
    struct cadv *cadv = self->state;

    return (sw == cadv->root && flood_root_is_ready(self)) ||
           *pp_item(cadv->reported, sw) == cadv->round;
}

/* Floods change their ways by chance, so one that is gone is given a round to come back. An advert
 * that goes unreported counts against the link only if both switches were in touch. */
static void review_way(struct pp_module *self, const struct pp_link *link, size_t side,
                       bool trouble)
{
    const struct cadv *cadv = self->state;
    struct way *way = &state_of(self, link->id)->ways[side];
    uint64_t missed = cadv->round - way->round;

    if (way->unanswered && is_in_touch(self, link->a.sw) && is_in_touch(self, link->b.sw))
        way->unanswered++;
    if (way->unanswered > SILENT_ROUNDS)
        pp_link_silent(self, link->id);
    else if (way->unanswered || (trouble && missed) || (way->flooded && missed == 2))
        silence_ask(self, link, side);
}

/* A missed round may be the fault of another link, in a direction that floods do not take. So then
 * every direction that went unheard is asked. Floods may never cross between two neighbours on a
 * shared segment, so those are asked even when down, and their silence is no sign of trouble. */
void silence_review(struct pp_module *self)
{
    const struct pp_link *link;
    bool trouble = false;

    for (size_t i = 0; (link = pp_link_at(self, 0, i)); i++)
        trouble |= link->up && !link->shared && rounds_missed(self, link->id);
    for (size_t i = 0; (link = pp_link_at(self, 0, i)); i++) {
        uint64_t missed = rounds_missed(self, link->id);
        if (link->up && missed >= SILENT_ROUNDS)
            pp_link_silent(self, link->id);
        for (size_t side = 0; side < 2; side++) {
            if (link->up)
                review_way(self, link, side, trouble || missed);
            else if (link->shared)
                send_probe(self, sender_of(link, side));
        }
    }
}
