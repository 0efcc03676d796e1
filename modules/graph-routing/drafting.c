#include "drafting.h"

#include "encoding.h"
#include "folding.h"
#include "state.h"

#include <periplus/packet.h>

#define NO_PATH "no path to it is known"
#define TOO_LONG "its path is too long for six headers"

static uint16_t slot_of(struct pp_module *self, const struct graph *graph,
                        const struct pp_edge *edge)
{
    pp_switch_id from = graph->nodes.items[edge->from].sw;
    const struct pp_border *border = graph_border(graph, edge);

    if (!from)
        return 0;
    const struct slots *slots = &state_of(self, from)->slots;
    if (!slots_have_stations(slots))
        return slots_for_port(slots, edge->port);
    return border ? slots_for_neighbour(slots, edge->port, border->far_mac)
                  : slots_for_link(self, from, slots, edge->link);
}

void drafting_begin(struct drafting *drafting, struct pp_module *self, uint32_t peer)
{
    struct graph *graph = &drafting->graph;

    graph_build(graph, self, peer);
    drafting->self = self;
    drafting->terms = (struct terms){0};
    drafting->slots = pp_allocate(graph->edges.count, sizeof *drafting->slots);
    for (size_t i = 0; i < graph->edges.count; i++)
        drafting->slots[i] = slot_of(self, graph, &graph->edges.items[i]);
    drafting->query = query_new(self, graph, drafting->slots);
}

void drafting_end(struct drafting *drafting)
{
    query_free(drafting->query);
    free(drafting->slots);
    graph_free(&drafting->graph);
}

/* A faulty policy is faulty for many trees at once, so each kind of fault is logged once. */
static void report_policy(struct drafting *drafting, pp_switch_id from, pp_switch_id to,
                          const char *fault)
{
    struct pp_module *self = drafting->self;
    struct routing *routing = self->state;
    struct pp_module *policy;

    pp_service(self, PP_SERVICE_POLICY, &policy);
    pp_count(self, "trees-replaced");
    if (fault != routing->last_policy_fault)
        pp_log(policy, PP_LOG_WARNING,
               "its tree from %s to %s is replaced by the shortest path: %s",
               pp_switch_title(pp_switch_get(self, from)),
               to ? pp_switch_title(pp_switch_get(self, to)) : "another domain", fault);
    routing->last_policy_fault = fault;
}

static void fold(struct pp_module *self, const struct tree *draft, struct tree *tree)
{
    struct step backs[MAX_SYMBOLS];

    for (uint32_t hop = 0, hops = tree_hops(draft); hop + 1 < hops; hop++) {
        const struct step *step = &draft->steps.items[hop];
        const struct pp_link *link = pp_link_get(self, step->link);
        if (!link)
            return;
        backs[hop] = (struct step){
            step->to, step->from, step->link, pp_near_end(link, step->to).port,
            slots_for_link(self, step->to, &state_of(self, step->to)->slots, step->link)};
        if (!backs[hop].slot)
            return;
    }
    folding_try(draft, backs, tree);
}

/* A policy that has set no budget has rank 0, and its first alternatives must not suffer. */
static void take_terms(struct tree *draft, struct terms terms)
{
    draft->for_users = terms.for_users;
    if (!terms.header_budget || terms.header_budget >= draft->budget_headers)
        return;
    draft->budget_rank += !draft->budget_rank;
    draft->budget_headers = terms.header_budget;
}

const char *drafting_tree(struct drafting *drafting, pp_switch_id from, pp_switch_id to,
                          struct tree *tree)
{
    const char *fault;

    /* A switch may be newer than the graph. */
    if (from >= drafting->graph.node_of.count || to >= drafting->graph.node_of.count)
        return NO_PATH;
    struct tree *draft = query_tree(drafting->query, from, to, &fault);

    if (fault)
        report_policy(drafting, from, to, fault);
    if (!draft->steps.count)
        return draft->met_long_path ? TOO_LONG : NO_PATH;
    for (size_t i = 0; i < draft->steps.count; i++)
        if (!draft->steps.items[i].slot)
            return "a switch on its path has more ports and neighbours than there are slots";
    take_terms(draft, drafting->terms);
    if (!tree_fit(draft, 0))
        return TOO_LONG;
    *tree = tree_copy_fitted(draft);
    if (folding_may_help(draft))
        fold(drafting->self, draft, tree);
    return NULL;
}
