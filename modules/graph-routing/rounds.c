#include "rounds.h"

#include "drain.h"
#include "joins.h"
#include "onward.h"
#include "routes.h"
#include "service.h"

enum {
    SLICE_MS = 8,
    /* Installing a mended tree takes three turns of the loop, and each may wait for a slice. */
    IMPROVING_SLICE_MS = 2,
    /* While switches pour in, trees that are made better would soon be made better again. */
    PAUSE_MS = 200,
    /* A graph takes time in proportion to the network. The next waits this many times as long, so
     * that a stream of changes leaves time for trees. */
    GRAPH_RESTS = 6,
    /* A small graph that took long was held up by something else, and needs no rest. */
    NODES_TO_A_MS_OF_REST = 50,
};

struct rounds {
    struct pp_timer *timer;
    uint64_t latest, drafted; /* generations: the latest, and that of the graph */
    uint64_t goal;            /* the round under way brings every switch up to this; or 0 */
    uint64_t reached;         /* the goal of the last round to finish */
    uint64_t joined_ms, resume_ms, next_graph_ms;
    struct drafting drafting;
    bool has_graph;
    struct link_sketch lost; /* whose trees have not all been looked at */
    size_t next_urgent, next_opened, next_likely, next;
};

static struct rounds *rounds_of(struct pp_module *self)
{
    return ((struct routing *)self->state)->rounds;
}

static void drop_graph(struct rounds *rounds)
{
    if (rounds->has_graph)
        drafting_end(&rounds->drafting);
    rounds->has_graph = false;
}

static void take_graph(struct pp_module *self)
{
    struct routing *routing = self->state;
    struct rounds *rounds = routing->rounds;
    const struct pp_link *link;
    uint64_t began_ms = pp_now_ms(self);

    drop_graph(rounds);
    drafting_begin(&rounds->drafting, self, 0);
    rounds->has_graph = true;
    rounds->drafted = rounds->latest;
    changes_compare(&routing->changes, &rounds->drafting, rounds->drafted);
    rounds->next_urgent = rounds->next_opened = rounds->next_likely = rounds->next = 0;
    for (size_t i = 0; (link = pp_link_at(self, 0, i)); i++) {
        bool *left_out = pp_item(routing->left_out, link->id);
        if (!*left_out && !graph_includes(link))
            sketch_add(&rounds->lost, link->id);
        *left_out = !graph_includes(link);
    }
    pp_count(self, "recomputations");
    uint64_t rest_ms = GRAPH_RESTS * (pp_now_ms(self) - began_ms);
    uint64_t most_ms = rounds->drafting.graph.nodes.count / NODES_TO_A_MS_OF_REST;
    rounds->next_graph_ms = pp_now_ms(self) + (rest_ms < most_ms ? rest_ms : most_ms);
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

/* NULL if this node's switch needs no trees, or has them from this generation. Trees that no change
 * has touched are as good as new. */
static const struct pp_switch *behind(struct pp_module *self, size_t node, uint64_t generation)
{
    const struct routing *routing = self->state;
    const struct rounds *rounds = routing->rounds;
    const struct pp_switch *sw = pp_switch_get(self, rounds->drafting.graph.nodes.items[node].sw);
    struct switch_state *state = state_of(self, sw->id);

    if (sw->state == PP_SWITCH_LOST || !sw->domain || sw->root || state->drafted >= generation)
        return NULL;
    if (!state->down_ticket || changes_touch(&routing->changes, &state->footprint, state->drafted))
        return sw;
    state->drafted = rounds->drafted;
    return NULL;
}

static void reroute(struct pp_module *self, const struct pp_switch *sw)
{
    struct rounds *rounds = rounds_of(self);
    struct recorder *recorder = rounds->drafting.graph.recorder;

    state_of(self, sw->id)->drafted = rounds->drafted;
    footprint_begin(recorder);
    routes_reroute(self, &rounds->drafting, sw);
    footprint_keep(recorder, &state_of(self, sw->id)->footprint);
    pp_count(self, "switches-rerouted");
}

/* Each of these returns whether it has finished. */
static bool mend_the_urgent(struct pp_module *self, uint64_t until_ms)
{
    struct rounds *rounds = rounds_of(self);

    while (rounds->next_urgent < rounds->drafting.graph.nodes.count) {
        const struct pp_switch *sw = behind(self, rounds->next_urgent++, rounds->drafted);
        if (!sw)
            continue;
        const struct switch_state *state = state_of(self, sw->id);
        bool had_none = !state->down_ticket;
        if (had_none || is_broken(self, &state->down) || is_broken(self, &state->up))
            reroute(self, sw);
        rounds->joined_ms = had_none && state->down_ticket ? pp_now_ms(self) : rounds->joined_ms;
        if (pp_now_ms(self) >= until_ms)
            return false;
    }
    return true;
}

static bool renew_the_opened(struct pp_module *self, uint64_t until_ms)
{
    struct rounds *rounds = rounds_of(self);

    while (service_renew_one(self, &rounds->drafting, rounds->drafted, &rounds->next_opened))
        if (pp_now_ms(self) >= until_ms)
            return false;
    return true;
}

/* A tree that is not broken seldom changes, unless its policy was offered a lost link. */
static bool improve_the_likely(struct pp_module *self, uint64_t until_ms)
{
    struct rounds *rounds = rounds_of(self);

    while (rounds->next_likely < rounds->drafting.graph.nodes.count) {
        const struct pp_switch *sw = behind(self, rounds->next_likely++, rounds->drafted);
        if (!sw || !sketches_may_meet(&state_of(self, sw->id)->footprint.offered, &rounds->lost))
            continue;
        reroute(self, sw);
        if (pp_now_ms(self) >= until_ms)
            return false;
    }
    rounds->lost = (struct link_sketch){0};
    return true;
}

/* A round keeps its goal through later changes, so that no stream of them starves the last in
 * order.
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
        rounds->reached = rounds->goal;
        rounds->goal = rounds->goal == rounds->drafted ? 0 : rounds->drafted;
        rounds->next = 0;
    } while (rounds->goal);
    return true;
}

static bool improve(struct pp_module *self)
{
    uint64_t until_ms = pp_now_ms(self) + IMPROVING_SLICE_MS;

    return improve_the_likely(self, until_ms) && improve_the_rest(self, until_ms);
}

static void work(struct pp_module *self)
{
    struct routing *routing = self->state;
    struct rounds *rounds = routing->rounds;
    bool fresh = !rounds->has_graph || rounds->drafted != rounds->latest;

    if (fresh && pp_now_ms(self) < rounds->next_graph_ms) {
        pp_timer_start(self, rounds->timer, rounds->next_graph_ms - pp_now_ms(self));
        return;
    }
    uint64_t until_ms = pp_now_ms(self) + SLICE_MS;
    if (fresh)
        take_graph(self);
    if (!mend_the_urgent(self, until_ms) || !renew_the_opened(self, until_ms)) {
        pp_timer_start(self, rounds->timer, 0);
    } else if (pp_now_ms(self) < rounds->resume_ms) {
        pp_timer_start(self, rounds->timer, rounds->resume_ms - pp_now_ms(self));
    } else if (!improve(self)) {
        rounds->resume_ms = rounds->joined_ms + PAUSE_MS;
        pp_timer_start(self, rounds->timer, 0);
    } else {
        drop_graph(rounds);
        routing->renewing = true;
    }
    routes_follow_root(self);
    if (fresh)
        onward_recompute(self, NULL);
    if (fresh || routing->anchors_rerouted)
        joins_refresh(self);
    routing->anchors_rerouted = false;
    drain_answer_waiting(self);
}

static void on_timer(struct pp_module *self, void *data)
{
    (void)data;
    work(self);
}

void rounds_on_change(struct pp_module *self)
{
    rounds_of(self)->latest++;
    pp_timer_start(self, rounds_of(self)->timer, 0);
}

void rounds_renew_all(struct pp_module *self)
{
    rounds_on_change(self);
    ((struct routing *)self->state)->changes.everything = rounds_of(self)->latest;
}

/* Generation 0 is that of a route with no tree yet, so no graph may have it. */
void rounds_on_route_opened(struct pp_module *self)
{
    struct rounds *rounds = rounds_of(self);

    rounds->latest += !rounds->latest;
    pp_timer_start(self, rounds->timer, 0);
}

uint64_t rounds_hurry(struct pp_module *self)
{
    rounds_of(self)->latest++;
    rounds_of(self)->resume_ms = rounds_of(self)->next_graph_ms = 0;
    work(self);
    return rounds_of(self)->latest;
}

bool rounds_have_reached(struct pp_module *self, uint64_t generation)
{
    return rounds_of(self)->reached >= generation;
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
