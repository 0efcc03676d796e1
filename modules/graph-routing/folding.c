#include "folding.h"

#include "encoding.h"

enum {
    /* What an alternative meets of one hop of the primary path. */
    MEETS_LINK = 1,
    MEETS_SWITCH = 2,
    /* A run has two FORKs and an END, where a single hop has one FORK. */
    RUN_SYMBOLS = 3,
};

/* A hop's alternative, without the steps at its start that go back along the primary path. */
struct way_round {
    uint32_t leaves_at; /* a hop */
    uint32_t first;     /* a step; PP_NONE if the hop has no alternative */
    size_t symbols;
    uint8_t meets[MAX_SYMBOLS]; /* by hop */
};

/* The cheapest way to protect all the hops before this one ends with a run from `first`. */
struct choice {
    size_t symbols;
    uint32_t first;
    const struct way_round *way; /* NULL for one hop that has no alternative */
};

struct folding {
    const struct step *steps, *backs;
    uint32_t hops;
    struct way_round *ways; /* by hop */
    struct choice *choices; /* by hop, and one more */
    /* Whether a hop must survive all that its own alternative would, or just its link's failure. */
    bool strict;
};

bool folding_may_help(const struct tree *draft)
{
    for (uint32_t hop = 1, hops = tree_hops(draft); hop < hops; hop++) {
        const struct step *step = &draft->steps.items[hop];
        if (step->fallback != PP_NONE && !step->fork && step->rank < 1)
            return true;
    }
    return false;
}

/* The first hop is the source's own choice, and is in no run. */
static void survey_way(const struct folding *folding, uint32_t hop, struct way_round *way)
{
    const struct step *steps = folding->steps;

    *way = (struct way_round){hop, steps[hop].fallback, 1};
    while (way->first != PP_NONE && way->leaves_at > 1 &&
           steps[way->first].link == steps[way->leaves_at - 1].link) {
        way->first = steps[way->first].next;
        way->leaves_at--;
    }
    for (uint32_t at = way->first; at != PP_NONE; at = steps[at].next) {
        way->symbols += port_length(steps[at].slot);
        for (uint32_t other = way->leaves_at; other < folding->hops; other++)
            way->meets[other] |= (steps[at].link == steps[other].link ? MEETS_LINK : 0) |
                                 (steps[at].to == steps[other].to ? MEETS_SWITCH : 0);
    }
}

static bool serves(const struct folding *folding, const struct way_round *way, uint32_t hop)
{
    const struct way_round *own = &folding->ways[hop];

    if (own->first == PP_NONE || way->meets[hop] & MEETS_LINK)
        return false;
    return !folding->strict || way == own ||
           (!folding->steps[hop].shares_risk && !(way->meets[hop] & ~own->meets[hop]));
}

static void offer(struct folding *folding, uint32_t end, struct choice choice)
{
    choice.symbols += folding->choices[choice.first].symbols;
    if (choice.symbols < folding->choices[end].symbols)
        folding->choices[end] = choice;
}

/* Every run from this hop that the way serves. */
static void offer_runs(struct folding *folding, uint32_t first, const struct way_round *way)
{
    size_t symbols = way->symbols;

    for (uint32_t hop = way->leaves_at; hop < first; hop++)
        symbols += port_length(folding->backs[hop].slot);
    for (uint32_t last = first;
         last < folding->hops && last - first < MAX_RUN && serves(folding, way, last); last++) {
        symbols += last > first ? port_length(folding->backs[last - 1].slot) : 0;
        offer(folding, last + 1,
              (struct choice){symbols + (last > first ? RUN_SYMBOLS : 1), first, way});
    }
}

/* A hop's own alternative always serves it, so every hop gets a choice. */
static void choose_runs(struct folding *folding)
{
    for (uint32_t hop = 0; hop <= folding->hops; hop++)
        folding->choices[hop] = (struct choice){hop > 1 ? SIZE_MAX : 0};
    for (uint32_t first = 1; first < folding->hops; first++) {
        if (folding->ways[first].first == PP_NONE) {
            offer(folding, first + 1, (struct choice){0, first});
            continue;
        }
        for (uint32_t owner = 1; owner < folding->hops; owner++)
            if (folding->ways[owner].first != PP_NONE && folding->ways[owner].leaves_at <= first)
                offer_runs(folding, first, &folding->ways[owner]);
    }
}

static uint32_t add_step(struct tree *tree, struct step step, uint32_t next)
{
    step.next = next;
    step.fallback = PP_NONE;
    step.fork = step.trimmed = false;
    pp_append(tree->steps, step);
    return (uint32_t)tree->steps.count - 1;
}

/* Copies a path, and with `whole` its encoded alternatives. Returns the copy's first step. */
static uint32_t add_path(struct tree *tree, const struct step *steps, uint32_t at, bool whole)
{
    if (at == PP_NONE)
        return PP_NONE;
    uint32_t next = add_path(tree, steps, steps[at].next, whole);
    uint32_t fallback =
        whole && steps[at].fork ? add_path(tree, steps, steps[at].fallback, true) : PP_NONE;
    uint32_t first = add_step(tree, steps[at], next);
    tree->steps.items[first].fallback = fallback;
    tree->steps.items[first].fork = fallback != PP_NONE;
    return first;
}

static void add_run(const struct folding *folding, struct tree *tree, struct choice run,
                    uint32_t end)
{
    uint32_t fallback = add_path(tree, folding->steps, run.way->first, false);

    for (uint32_t hop = run.way->leaves_at; hop < end; hop++) {
        if (hop > run.way->leaves_at)
            fallback = add_step(tree, folding->backs[hop - 1], fallback);
        if (hop < run.first)
            continue;
        struct step *step = &tree->steps.items[hop];
        step->fallback = fallback;
        step->fork = true;
        step->turns_back = hop > run.first;
    }
}

static struct tree fold(struct folding *folding, const struct tree *draft)
{
    const struct step *steps = folding->steps;
    struct tree tree = {
        .for_users = draft->for_users, .folded = true, .met_long_path = draft->met_long_path};

    add_step(&tree, steps[0], steps[0].next);
    for (uint32_t hop = 1; hop < folding->hops; hop++)
        add_step(&tree, steps[hop], steps[hop].next);
    uint32_t at_source = add_path(&tree, steps, tree_alternative(draft, 0), true);
    tree.steps.items[0] = steps[0];
    tree.steps.items[0].fallback = at_source;
    tree.steps.items[0].trimmed = steps[0].fallback != PP_NONE && !steps[0].fork;
    choose_runs(folding);
    for (uint32_t end = folding->hops; end > 1; end = folding->choices[end].first)
        if (folding->choices[end].way)
            add_run(folding, &tree, folding->choices[end], end);
    tree_fit(&tree, 0);
    return tree;
}

static uint32_t count_trimmed(const struct tree *tree)
{
    uint32_t count = 0;

    for (uint32_t hop = 0, hops = tree_hops(tree); hop < hops; hop++)
        count += tree->steps.items[hop].trimmed;
    return count;
}

void folding_try(const struct tree *draft, const struct step *backs, struct tree *tree)
{
    uint32_t hops = tree_hops(draft);
    struct folding folding = {draft->steps.items, backs, hops,
                              pp_allocate(hops, sizeof(struct way_round)),
                              pp_allocate(hops + 1, sizeof(struct choice))};

    for (uint32_t hop = 1; hop < hops; hop++)
        survey_way(&folding, hop, &folding.ways[hop]);
    for (int attempt = 0; attempt < 2 && count_trimmed(tree); attempt++) {
        folding.strict = !attempt;
        struct tree folded = fold(&folding, draft);
        bool is_better = count_trimmed(&folded) < count_trimmed(tree);
        tree_free(is_better ? tree : &folded);
        if (is_better)
            *tree = folded;
    }
    free(folding.ways);
    free(folding.choices);
}
