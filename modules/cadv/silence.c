#include "silence.h"

#include "flood.h"
#include "send.h"

#include <periplus/detector.h>

enum {
    SILENT_ROUNDS = 3,
    /* A link that is known to lose C-Advs gets this many more for each lapse. */
    ROUNDS_PER_LAPSE = 2,
    MOST_LAPSES = 4,
    /* The reports may cross that link too, and TCP then holds them up for seconds on end. So a
     * measured loss counts as lapses before there has been any. */
    LOSSY_PPM = 10000,
    LAPSES_IF_LOSSY = 2,
    LAPSE_FORGOTTEN_ROUNDS = 120,
    /* In a larger network links take turns to be asked about another's trouble. All at once, their
     * reports would delay the next round's, which is more trouble. */
    LINKS_ASKED_PER_ROUND = 1024,
};

/* A detector that watches both ends is the better judge of silence. All that is left to find there
 * is a switch that has lost its flows, and that is no reason to hurry. */
static bool is_watched(struct pp_module *self, const struct pp_link *link)
{
    struct pp_neighbour neighbour = pp_link_neighbour(self, link, link->a.sw);
    struct pp_detector detector;
    struct pp_module *provider;

    for (size_t i = 0; pp_detector_at(self, i, &detector, &provider); i++)
        if (detector.two_ended && detector.neighbour_detection_ms &&
            detector.neighbour_detection_ms(provider, &neighbour))
            return true;
    return false;
}

static uint64_t rounds_allowed(struct pp_module *self, const struct pp_link *link)
{
    uint64_t at_a = rounds_in_transit(self, link->a.sw);
    uint64_t at_b = rounds_in_transit(self, link->b.sw);
    uint64_t lapses = state_of(self, link->id)->lapses;

    lapses = lapses < 1 && is_watched(self, link) ? 1 : lapses;
    if (lapses < LAPSES_IF_LOSSY && link->quality.loss_ppm >= LOSSY_PPM)
        lapses = LAPSES_IF_LOSSY;
    return SILENT_ROUNDS + ROUNDS_PER_LAPSE * lapses + (at_a > at_b ? at_a : at_b);
}

static uint64_t rounds_missed(struct pp_module *self, pp_link_id link)
{
    const struct cadv *cadv = self->state;
    const struct way *ways = state_of(self, link)->ways;

    return cadv->round - (ways[0].round > ways[1].round ? ways[0].round : ways[1].round);
}

static void note_lapse(struct pp_module *self, const struct pp_link *link, size_t side)
{
    const struct cadv *cadv = self->state;
    struct link_state *state = state_of(self, link->id);

    if (state->ways[side].unanswered < 2 && rounds_missed(self, link->id) < 2)
        return;
    state->lapses += state->lapses < MOST_LAPSES;
    state->lapse_round = cadv->round;
}

void silence_on_link_up(struct pp_module *self, const struct pp_event *event)
{
    const struct cadv *cadv = self->state;
    struct link_state *state = state_of(self, event->link);

    *state = (struct link_state){{{cadv->round}, {cadv->round}},
                                 .mtu = state->mtu,
                                 state->lapses,
                                 state->lapse_round,
                                 state->shared};
}

void silence_on_crossing(struct pp_module *self, const struct pp_link *link, size_t side,
                         const struct crossing *crossing)
{
    const struct cadv *cadv = self->state;
    struct way *way = &state_of(self, link->id)->ways[side];

    note_lapse(self, link, side);
    *way = (struct way){cadv->round, crossing->advert.hop_limit != PP_ADVERT_LOCAL_HOPS,
                        .rewritten = way->rewritten};
}

uint16_t silence_ask(struct pp_module *self, const struct pp_link *link, size_t side)
{
    struct way *way = &state_of(self, link->id)->ways[side];

    way->unanswered += !way->unanswered;
    return send_probe(self, sender_of(link, side), sender_of(link, !side));
}

/* No flood need come back to the root, but without its flows it can report none. */
static bool is_in_touch(struct pp_module *self, pp_switch_id sw)
{
    struct cadv *cadv = self->state;

    return (sw == cadv->root && flood_root_is_ready(self)) ||
           *pp_item(cadv->reported, sw) == cadv->round;
}

static bool is_at_hub(const struct pp_link *link)
{
    return pp_same_endpoint(link->a, link->hub) || pp_same_endpoint(link->b, link->hub);
}

/* A detector that lives on C-Advs would take two lost in a row for a failure. And no flood crosses
 * between two stations of a segment. */
static bool needs_more_traffic(struct pp_module *self, const struct pp_link *link)
{
    const struct cadv *cadv = self->state;

    return cadv->feeds_detector &&
           (state_of(self, link->id)->lapses || (link->shared && !is_at_hub(link))) &&
           !is_watched(self, link);
}

static bool are_connected(struct pp_module *self, const struct pp_link *link)
{
    return pp_switch_get(self, link->a.sw)->state != PP_SWITCH_LOST &&
           pp_switch_get(self, link->b.sw)->state != PP_SWITCH_LOST;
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
    if (way->unanswered > SILENT_ROUNDS && way->unanswered > rounds_allowed(self, link))
        pp_link_silent(self, link->id);
    else if (way->unanswered || (trouble && missed) || needs_more_traffic(self, link) ||
             (way->flooded && missed == 2))
        silence_ask(self, link, side);
}

/* A missed round may be the fault of another link, in a direction that floods do not take. So then
 * every direction that went unheard is asked. Floods may never cross between two neighbours on a
 * shared segment, so those are asked even when down, and their silence is no sign of trouble. */
void silence_review(struct pp_module *self)
{
    const struct cadv *cadv = self->state;
    const struct pp_link *link;
    bool trouble = false;
    size_t count = 0;

    for (; (link = pp_link_at(self, 0, count)); count++)
        trouble |= link->up && !link->shared && rounds_missed(self, link->id);
    for (size_t i = 0; (link = pp_link_at(self, 0, i)); i++) {
        uint64_t missed = rounds_missed(self, link->id);
        bool has_turn = (i + cadv->round) % (count / LINKS_ASKED_PER_ROUND + 1) == 0;
        struct link_state *state = state_of(self, link->id);
        state->lapses =
            cadv->round - state->lapse_round < LAPSE_FORGOTTEN_ROUNDS ? state->lapses : 0;
        if (link->up && missed >= SILENT_ROUNDS && missed >= rounds_allowed(self, link))
            pp_link_silent(self, link->id);
        for (size_t side = 0; side < 2; side++) {
            if (link->up)
                review_way(self, link, side, (trouble && has_turn) || missed);
            else if (link->shared && are_connected(self, link))
                send_probe(self, sender_of(link, side), sender_of(link, !side));
        }
    }
}
