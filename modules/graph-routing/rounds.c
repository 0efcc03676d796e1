#include "rounds.h"

#include "joins.h"
#include "onward.h"
#include "paths.h"
#include "routes.h"

enum {
    SLICE_MS = 8,
    /* While switches pour in, trees that are made better would soon be made better again. */
    PAUSE_MS = 200,
};

struct rounds {
    struct pp_timer *timer;
    uint64_t news, drafted; /* generations: the latest, and that of the graph */
    uint64_t goal;          /* the round under way brings every switch up to this; or 0 */
    uint64_t joined_ms, resume_ms;
    struct drafting drafting;
    uint32_t *order; /* NULL while there is no graph */
    size_t next_urgent, next;
};

static struct rounds *rounds_of(struct pp_module *self)
{
    return ((struct routing *)self->state)->rounds;
}

static void drop_graph(struct rounds *rounds)
{
    if (rounds->order)
        drafting_end(&rounds->drafting);
    free(rounds->order);
    rounds->order = NULL;
}

static void take_graph(struct pp_module *self)
{
    struct routing *routing = self->state;
    struct rounds *rounds = routing->rounds;
    const struct pp_link *link;

    drop_graph(rounds);
    drafting_begin(&rounds->drafting, self, 0);
    rounds->order = paths_order(rounds->drafting.graph.paths);
    rounds->drafted = rounds->news;
    rounds->next_urgent = rounds->next = 0;
    for (size_t i = 0; (link = pp_link_at(self, 0, i)); i++)
        *pp_item(routing->left_out, link->id) = !graph_includes(link);
    pp_count(self, "recomputations");
}

static bool is_broken(struct pp_module *self, const struct tree *tree)
{
    for (size_t i = 0; i < tree->steps.count; i++) {
        const struct pp_link *link = pp_link_get(self, tree->steps.items[i].link);
        if (!link || !graph_includes(link))
            return true;
    }
    return false;
}

/* NULL if the switch at this place in the order needs no trees, or has them from this generation.
 */
static const struct pp_switch *behind(struct pp_module *self, size_t place, uint64_t generation)
{
    const struct rounds *rounds = rounds_of(self);
    const struct pp_switch *sw =
        pp_switch_get(self, rounds->drafting.graph.nodes.items[rounds->order[place]].sw);

    return sw->state != PP_SWITCH_LOST && sw->domain && !sw->root &&
                   member_of(self, sw->id)->drafted < generation
               ? sw
               : NULL;
}

static void reroute(struct pp_module *self, const struct pp_switch *sw)
{
    struct rounds *rounds = rounds_of(self);

    member_of(self, sw->id)->drafted = rounds->drafted;
    routes_reroute(self, &rounds->drafting, sw);
}

/* Each of these returns whether it has finished. */
static bool mend_the_urgent(struct pp_module *self, uint64_t until_ms)
{
    struct rounds *rounds = rounds_of(self);

    while (rounds->next_urgent < rounds->drafting.graph.nodes.count) {
        const struct pp_switch *sw = behind(self, rounds->next_urgent++, rounds->drafted);
        const struct member *member = sw ? member_of(self, sw->id) : NULL;
        if (!sw || (member->down_ticket && !is_broken(self, &member->down) &&
                    !is_broken(self, &member->up)))
            continue;
        bool had_none = !member->down_ticket;
        reroute(self, sw);
        rounds->joined_ms = had_none && member->down_ticket ? pp_now_ms(self) : rounds->joined_ms;
        if (pp_now_ms(self) >= until_ms)
            return false;
    }
    return true;
}

/* A round keeps its goal through later news, so that no stream of news starves the last in order.
 */
static bool improve_the_rest(struct pp_module *self, uint64_t until_ms)
{
    struct rounds *rounds = rounds_of(self);

    do {
        rounds->goal = rounds->goal ? rounds->goal : rounds->drafted;
        while (rounds->next < rounds->drafting.graph.nodes.count) {
            const struct pp_switch *sw = behind(self, rounds->next++, rounds->goal);
            if (sw)
                reroute(self, sw);
            if (sw && pp_now_ms(self) >= until_ms)
                return false;
        }
        rounds->goal = rounds->goal == rounds->drafted ? 0 : rounds->drafted;
        rounds->next = 0;
    } while (rounds->goal);
    return true;
}

static void work(struct pp_module *self, uint64_t slice_ms)
{
    struct routing *routing = self->state;
    struct rounds *rounds = routing->rounds;
    bool fresh = !rounds->order || rounds->drafted != rounds->news;

    if (fresh)
        take_graph(self);
    uint64_t until_ms = pp_now_ms(self) + slice_ms;
    if (!mend_the_urgent(self, until_ms)) {
        pp_timer_start(self, rounds->timer, 0);
    } else if (pp_now_ms(self) < rounds->resume_ms) {
        pp_timer_start(self, rounds->timer, rounds->resume_ms - pp_now_ms(self));
    } else if (!improve_the_rest(self, until_ms)) {
        rounds->resume_ms = rounds->joined_ms + PAUSE_MS;
        pp_timer_start(self, rounds->timer, 0);
    } else {
        drop_graph(rounds);
        routing->renewing = true;
    }
    routes_follow_root(self);
    if (fresh)
        onward_recompute(self, NULL);
    joins_refresh(self);
}

static void on_timer(struct pp_module *self, void *data)
{
    (void)data;
    work(self, SLICE_MS);
}

void rounds_on_news(struct pp_module *self)
{
    rounds_of(self)->news++;
    pp_timer_start(self, rounds_of(self)->timer, 0);
}

void rounds_finish(struct pp_module *self)
{
    rounds_of(self)->news++;
    rounds_of(self)->resume_ms = 0;
    work(self, UINT32_MAX);
}

void rounds_start(struct pp_module *self)
{
    struct routing *routing = self->state;

    routing->rounds = pp_allocate(1, sizeof *routing->rounds);
    routing->rounds->timer = pp_timer_new(self, on_timer, NULL);
}

void rounds_stop(struct pp_module *self)
{
    drop_graph(rounds_of(self));
    free(rounds_of(self));
}
