#include "encoding.h"

static size_t path_length(const struct tree *tree, uint32_t step, uint16_t last_slot)
{
    size_t length = port_length(last_slot) + 1;
    for (; step != PP_NONE; step = tree->steps.items[step].next)
        length += port_length(tree->steps.items[step].slot);
    return length;
}

static size_t most_symbols(const struct tree *tree)
{
    return MAX_SYMBOLS - (tree->for_users ? SYMBOLS_PER_HEADER : 0);
}

/* Where a step is encoded. Branches count from 1; 0 is a step that is left out. */
struct place {
    uint32_t rank;   /* its own or that of a fallback that leads to it, whichever is higher */
    uint32_t length; /* of the fallbacks that lead to it, and its own */
    uint8_t branch;
    bool at_source;
};

struct fitting {
    struct tree *tree;
    uint16_t last_slot;
    struct place *places;
    size_t lengths[MAX_BRANCHES + 1];
    uint8_t branches;
};

static void place_path(struct fitting *fitting, uint32_t step, uint8_t branch)
{
    for (; step != PP_NONE; step = fitting->tree->steps.items[step].next)
        fitting->places[step].branch = branch;
}

static bool add_branch(struct fitting *fitting, uint32_t first, size_t room)
{
    size_t length =
        path_length(fitting->tree, fitting->tree->steps.items[first].next, fitting->last_slot);
    if (fitting->branches == MAX_BRANCHES || length > room)
        return false;
    fitting->lengths[++fitting->branches] = length;
    fitting->places[first].at_source = true;
    place_path(fitting, first, fitting->branches);
    return true;
}

static bool add_fork(struct fitting *fitting, uint32_t step)
{
    const struct tree *tree = fitting->tree;
    struct place place = fitting->places[step];
    uint32_t fallback = tree->steps.items[step].fallback;
    size_t budget = (size_t)tree->budget_headers * SYMBOLS_PER_HEADER;
    size_t room = place.rank >= tree->budget_rank && budget < most_symbols(tree)
                      ? budget
                      : most_symbols(tree);
    if (!place.branch || place.at_source)
        return place.at_source && add_branch(fitting, fallback, room);
    size_t length =
        fitting->lengths[place.branch] + 1 + path_length(tree, fallback, fitting->last_slot);
    if (length > room)
        return false;
    fitting->lengths[place.branch] = length;
    place_path(fitting, fallback, place.branch);
    return true;
}

/* Rank and length only grow down a tree, so a fork comes after those that lead to it. */
struct fork {
    uint32_t rank, length, step;
};

static int compare_forks(const void *first, const void *second)
{
    const struct fork *a = first;
    const struct fork *b = second;
    if (a->rank != b->rank)
        return PP_ORDER(a->rank, b->rank);
    return a->length != b->length ? PP_ORDER(a->length, b->length) : PP_ORDER(a->step, b->step);
}

static void add_forks(struct fitting *fitting)
{
    struct step *steps = fitting->tree->steps.items;
    PP_ARRAY(struct fork) order = {0};
    for (uint32_t i = 0; i < fitting->tree->steps.count; i++) {
        struct place *place = &fitting->places[i];
        steps[i].fork = false;
        if (steps[i].next != PP_NONE)
            fitting->places[steps[i].next] =
                (struct place){place->rank, place->length, place->branch};
        if (steps[i].fallback == PP_NONE)
            continue;
        place->rank = steps[i].rank > place->rank ? steps[i].rank : place->rank;
        place->length += (uint32_t)path_length(fitting->tree, steps[i].fallback, 0);
        fitting->places[steps[i].fallback] = (struct place){place->rank, place->length};
        pp_append(order, (struct fork){place->rank, place->length, i});
    }
    pp_sort(order, compare_forks);
    for (size_t i = 0; i < order.count; i++)
        steps[order.items[i].step].fork = add_fork(fitting, order.items[i].step);
    free(order.items);
}

static bool branches_fit(const struct tree *tree, uint16_t last_slot)
{
    struct encoded encoded;

    tree_encode(tree, last_slot, &encoded);
    for (size_t i = 0; i < encoded.count; i++)
        if (encoded.branches[i].length > most_symbols(tree))
            return false;
    return true;
}

/* Hops give up their alternatives from the last one back, since none turns back to a later one. */
static bool fit_folded(struct tree *tree, uint16_t last_slot)
{
    for (uint32_t hops = tree_hops(tree); !branches_fit(tree, last_slot);) {
        if (!hops)
            return false;
        struct step *step = &tree->steps.items[--hops];
        step->trimmed |= step->fork;
        step->fork = false;
    }
    return true;
}

bool tree_fit(struct tree *tree, uint16_t last_slot)
{
    if (!tree->steps.count)
        return true;
    if (tree->folded)
        return fit_folded(tree, last_slot);
    struct fitting fitting = {tree, last_slot,
                              pp_allocate(tree->steps.count, sizeof(struct place))};
    bool fits = add_branch(&fitting, 0, most_symbols(tree));
    if (fits)
        add_forks(&fitting);
    free(fitting.places);
    return fits;
}

static size_t fitted_steps(const struct tree *tree, uint32_t at)
{
    size_t count = 0;
    for (; at != PP_NONE; at = tree->steps.items[at].next)
        count += 1 + fitted_steps(tree, tree_alternative(tree, at));
    return count;
}

static uint32_t copy_path(const struct tree *tree, uint32_t at, struct tree *copy)
{
    uint32_t first = (uint32_t)copy->steps.count;
    for (; at != PP_NONE; at = tree->steps.items[at].next) {
        struct step step = tree->steps.items[at];
        step.next = step.next == PP_NONE ? PP_NONE : (uint32_t)copy->steps.count + 1;
        step.trimmed |= step.fallback != PP_NONE && !step.fork;
        step.fallback = tree_alternative(tree, at);
        pp_append(copy->steps, step);
    }
    return first;
}

struct tree tree_copy_fitted(const struct tree *tree)
{
    struct tree copy = *tree;
    if (tree->folded) {
        copy.steps.items = pp_duplicate(tree->steps.items, tree->steps.count * sizeof(struct step));
        copy.steps.capacity = tree->steps.count;
        return copy;
    }
    copy.steps.capacity = fitted_steps(tree, tree->steps.count ? 0 : PP_NONE);
    copy.steps.items = pp_allocate(copy.steps.capacity, sizeof(struct step));
    copy.steps.count = 0;
    copy_path(tree, tree->steps.count ? 0 : PP_NONE, &copy);
    for (size_t i = 0; i < copy.steps.count; i++) {
        if (!copy.steps.items[i].fork)
            continue;
        uint32_t fallback = copy_path(tree, copy.steps.items[i].fallback, &copy);
        copy.steps.items[i].fallback = fallback;
    }
    return copy;
}

/* The length goes on past the room, which is how a folded tree is measured. */
static void put_symbol(struct branch *branch, uint8_t symbol)
{
    if (branch->length < MAX_SYMBOLS)
        branch->symbols[branch->length] = symbol;
    branch->length++;
}

static void put_port(struct branch *branch, uint16_t slot)
{
    for (; slot > SLOTS_PER_SYMBOL; slot -= SLOTS_PER_SYMBOL)
        put_symbol(branch, SYMBOL_ESCAPE);
    if (slot)
        put_symbol(branch, (uint8_t)slot);
}

/* A switch puts FORK FORK back for the next hop, and looks ahead for the END. So all that one hop
 * reads must be in one header. */
static void put_run_port(struct branch *branch, uint16_t slot, bool is_first, bool is_last)
{
    size_t needed = (is_first ? 2 : 0) + port_length(slot) + is_last;

    if (branch->length % SYMBOLS_PER_HEADER + needed > SYMBOLS_PER_HEADER)
        while (branch->length % SYMBOLS_PER_HEADER)
            put_symbol(branch, 0);
    if (is_first || branch->length % SYMBOLS_PER_HEADER == 0) {
        put_symbol(branch, SYMBOL_FORK);
        put_symbol(branch, SYMBOL_FORK);
    }
    put_port(branch, slot);
    if (is_last)
        put_symbol(branch, SYMBOL_END);
}

/* The last step of the run that begins at this one; itself if none does. */
static uint32_t end_of_run(const struct tree *tree, uint32_t step)
{
    const struct step *steps = tree->steps.items;

    while (steps[step].next != PP_NONE && steps[steps[step].next].turns_back &&
           steps[steps[step].next].fork)
        step = steps[step].next;
    return step;
}

static void put_tree(struct branch *branch, const struct tree *tree, uint32_t step,
                     uint16_t last_slot)
{
    for (; step != PP_NONE; step = tree->steps.items[step].next) {
        uint32_t first = step;
        step = end_of_run(tree, first);
        uint32_t alternative = tree_alternative(tree, step);
        if (step == first && alternative != PP_NONE)
            put_symbol(branch, SYMBOL_FORK);
        if (step == first)
            put_port(branch, tree->steps.items[step].slot);
        for (uint32_t hop = first; step != first && hop <= step; hop++)
            put_run_port(branch, tree->steps.items[hop].slot, hop == first, hop == step);
        /* The last hop's alternative is the ports back, and then what the run shares. */
        if (alternative != PP_NONE)
            put_tree(branch, tree, alternative, last_slot);
    }
    put_port(branch, last_slot);
    put_symbol(branch, SYMBOL_END);
}

void tree_encode(const struct tree *tree, uint16_t last_slot, struct encoded *encoded)
{
    encoded->count = 0;
    if (!tree->steps.count) {
        encoded->branches[encoded->count++] = (struct branch){last_slot, 1, {SYMBOL_END}};
        return;
    }
    for (uint32_t step = 0; step != PP_NONE; step = tree_alternative(tree, step)) {
        struct branch *branch = &encoded->branches[encoded->count++];
        *branch = (struct branch){.slot = tree->steps.items[step].slot};
        put_tree(branch, tree, tree->steps.items[step].next, last_slot);
    }
}

uint32_t tree_header_bytes(const struct tree *tree)
{
    struct encoded encoded = {0};
    size_t headers = 0;

    if (tree->steps.count)
        tree_encode(tree, 0, &encoded);
    for (size_t i = 0; i < encoded.count; i++)
        if (branch_headers(&encoded.branches[i]) > headers)
            headers = branch_headers(&encoded.branches[i]);
    return (uint32_t)headers * PP_HEADER_BYTES;
}

uint32_t branch_word(const struct branch *branch, size_t header, size_t word)
{
    const uint8_t *symbols = &branch->symbols[header * SYMBOLS_PER_HEADER + word * 8];
    uint32_t value = 0;
    for (size_t i = 8; i-- > 0;)
        value = value << 4 | symbols[i];
    return value;
}
