/* A checked decision tree. It names switches and slots, not nodes, so it outlives its graph. */
#ifndef GRAPH_ROUTING_TREE_H
#define GRAPH_ROUTING_TREE_H

#include <periplus/memory.h>
#include <periplus/policy.h>

struct step {
    pp_switch_id from, to;
    pp_link_id link;
    uint16_t port, slot;
    uint32_t next, fallback; /* steps, or PP_NONE */
    uint32_t rank;
    bool fork;    /* the fallback fits, and is encoded */
    bool trimmed; /* it had a fallback that did not fit */
    bool shares_risk;
    /* Its fallback is one step back, and then the fallback of the step before. */
    bool turns_back;
};

/* The primary path comes first, in order. No steps: no route. Unless the tree is folded, each step
 * comes before its next and its fallback, and only one step leads to it. */
struct tree {
    PP_ARRAY(struct step) steps;
    uint32_t budget_rank, budget_headers;
    bool for_users;     /* its packets have one header more, and so it has one less */
    bool folded;        /* see folding.h */
    bool met_long_path; /* the policy asked for a path that no headers could hold */
};

/* The step's alternative, if one is encoded; otherwise PP_NONE. */
static inline uint32_t tree_alternative(const struct tree *tree, uint32_t step)
{
    return tree->steps.items[step].fork ? tree->steps.items[step].fallback : PP_NONE;
}

/* Of the primary path. */
static inline uint32_t tree_hops(const struct tree *tree)
{
    uint32_t hops = 0;
    for (uint32_t at = 0; at < tree->steps.count; at = tree->steps.items[at].next)
        hops++;
    return hops;
}

/* Whether two fitted trees give the same flows. */
static inline bool trees_equal(const struct tree *a, const struct tree *b)
{
    for (size_t i = 0; a->steps.count == b->steps.count && i < a->steps.count; i++) {
        const struct step *x = &a->steps.items[i];
        const struct step *y = &b->steps.items[i];
        if (x->from != y->from || x->slot != y->slot || x->next != y->next ||
            x->fallback != y->fallback || x->fork != y->fork)
            return false;
    }
    return a->steps.count == b->steps.count;
}

static inline void tree_free(struct tree *tree)
{
    free(tree->steps.items);
    *tree = (struct tree){0};
}

#endif
