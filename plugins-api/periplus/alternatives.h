/* Ready-made ways for a policy to protect the primary path that it has chosen. */
#ifndef PERIPLUS_ALTERNATIVES_H
#define PERIPLUS_ALTERNATIVES_H

#include <periplus/memory.h>
#include <periplus/pipeline.h>
#include <periplus/policy.h>

/* The cheapest path from the edge's switch that keeps off these links. If it can, it also keeps off
 * the switch beyond the edge, and then the links that share a risk with the edge. */
static inline uint32_t ppi_path_beside(struct pp_query *query, const struct pp_edge *edge,
                                       const pp_link_id *pruned, size_t count)
{
    size_t risks = edge->shared_risk_count;
    pp_link_id *links = (pp_link_id *)pp_allocate(count + risks, sizeof *links);
    uint32_t path = PP_NONE;

    for (size_t i = 0; i < count + risks; i++)
        links[i] = i < count ? pruned[i] : edge->shared_risk[i - count];
    for (size_t nodes = edge->to != query->destination ? 2 : 1; path == PP_NONE && nodes--;) {
        struct pp_avoid avoid = {sizeof avoid, links, count + risks, &edge->to, nodes};
        path = query->add_path(query, edge->from, &avoid);
        avoid.link_count = count;
        if (path == PP_NONE && risks)
            path = query->add_path(query, edge->from, &avoid);
    }
    free(links);
    return path;
}

/* Gives a hop up to `count` alternatives that each leave its switch by another link: the cheapest
 * paths that avoid the next switch and the link's risk groups too, as far as the network allows.
 * Their ranks count from 0. It does nothing for PP_NONE. */
static inline void pp_add_alternatives(struct pp_query *query, uint32_t hop, size_t count)
{
    const struct pp_hop *first = query->hop(query, hop);
    const struct pp_edge *edge = first ? query->edge(query, first->edge) : NULL;

    if (!edge)
        return;
    pp_link_id pruned[PP_MAX_FIRST_HOP_ALTERNATIVES + 1] = {edge->link};
    for (uint32_t rank = 0; rank < count && rank < PP_MAX_FIRST_HOP_ALTERNATIVES; rank++) {
        uint32_t alternative = ppi_path_beside(query, edge, pruned, rank + 1);
        if (alternative == PP_NONE)
            return;
        query->set_fallback(query, hop, alternative, rank);
        pruned[rank + 1] = query->edge(query, query->hop(query, alternative)->edge)->link;
        hop = alternative;
    }
}

/* The rest is pp_protect(). Names that begin with ppi_ are its parts, and may change. */

#define PP_MAX_FAILURES 4
#define PPI_MAX_DEAD_EDGES 8

/* A path of the tree, and the edges that a packet on it has found dead. */
struct ppi_detour {
    uint32_t first;
    uint32_t branch; /* the source's choices each have headers of their own */
    bool at_source;
    uint32_t dead[PPI_MAX_DEAD_EDGES];
    uint32_t dead_count;
    uint32_t failures; /* that would explain them: one dead switch can be met twice */
};

struct ppi_protection {
    struct pp_query *query;
    const struct pp_avoid *avoid; /* or NULL */
    uint32_t most_failures;
    size_t room; /* in symbols, for second and later failures */
    PP_ARRAY(struct ppi_detour) detours;
    PP_ARRAY(size_t) symbols; /* by branch */
    PP_ARRAY(pp_link_id) links;
    PP_ARRAY(uint32_t) nodes;
};

/* A switch sees only that a port is dead. The cause may be the switch beyond it, or the tower. */
static inline uint32_t ppi_path_round(struct ppi_protection *work, const struct ppi_detour *detour,
                                      uint32_t first_suspect_switch, bool suspect_groups)
{
    struct pp_query *query = work->query;
    uint32_t from = query->edge(query, detour->dead[detour->dead_count - 1])->from;
    work->links.count = work->nodes.count = 0;
    for (size_t i = 0; work->avoid && i < work->avoid->link_count; i++)
        pp_append(work->links, work->avoid->links[i]);
    for (size_t i = 0; work->avoid && i < work->avoid->node_count; i++)
        pp_append(work->nodes, work->avoid->nodes[i]);
    for (uint32_t i = 0; i < detour->dead_count; i++) {
        const struct pp_edge *edge = query->edge(query, detour->dead[i]);
        pp_append(work->links, edge->link);
        for (size_t k = 0; suspect_groups && k < edge->shared_risk_count; k++)
            pp_append(work->links, edge->shared_risk[k]);
        if (i >= first_suspect_switch && edge->to != query->destination && edge->to != from)
            pp_append(work->nodes, edge->to);
    }
    return query->add_path(query, from,
                           &(struct pp_avoid){sizeof(struct pp_avoid), work->links.items,
                                              work->links.count, work->nodes.items,
                                              work->nodes.count});
}

/* The path that suspects the most. */
static inline uint32_t ppi_safest_path(struct ppi_protection *work, const struct ppi_detour *detour)
{
    size_t avoided = work->avoid ? work->avoid->link_count : 0;
    uint32_t path = PP_NONE;
    for (uint32_t spared = 0; path == PP_NONE && spared <= detour->dead_count; spared++) {
        path = ppi_path_round(work, detour, spared, true);
        if (path == PP_NONE && work->links.count > avoided + detour->dead_count)
            path = ppi_path_round(work, detour, spared, false);
    }
    return path;
}

/* PP_NONE at the end of a path, and for a hop that is not there. */
static inline uint32_t ppi_next_hop(const struct pp_query *query, uint32_t hop)
{
    const struct pp_hop *found = query->hop(query, hop);

    return found && query->hop(query, found->next) ? found->next : PP_NONE;
}

static inline void ppi_add_detour(struct ppi_protection *work, struct ppi_detour detour)
{
    size_t *symbols = pp_item(work->symbols, detour.branch);
    *symbols += detour.at_source ? 0 : 2; /* a fork, and an end */
    for (uint32_t hop = detour.first; hop != PP_NONE; hop = ppi_next_hop(work->query, hop))
        ++*symbols;
    pp_append(work->detours, detour);
}

static inline bool ppi_is_explained(const struct pp_query *query, const struct ppi_detour *detour,
                                    const struct pp_edge *edge)
{
    for (uint32_t i = 0; i < detour->dead_count; i++) {
        const struct pp_edge *earlier = query->edge(query, detour->dead[i]);
        if (earlier->to == edge->to && edge->to != query->destination)
            return true;
        for (size_t k = 0; k < earlier->shared_risk_count; k++)
            if (earlier->shared_risk[k] == edge->link)
                return true;
    }
    return false;
}

static inline void ppi_protect_hop(struct ppi_protection *work, struct ppi_detour detour,
                                   uint32_t hop)
{
    struct pp_query *query = work->query;
    uint32_t edge = query->hop(query, hop)->edge;

    if (!query->edge(query, edge))
        return;
    detour.at_source = detour.at_source && hop == detour.first;
    detour.failures += !ppi_is_explained(query, &detour, query->edge(query, edge));
    if (detour.failures > work->most_failures || detour.dead_count == PPI_MAX_DEAD_EDGES ||
        (detour.dead_count && !detour.at_source &&
         work->symbols.items[detour.branch] >= work->room))
        return;
    detour.branch = detour.at_source ? (uint32_t)work->symbols.count : detour.branch;
    detour.dead[detour.dead_count++] = edge;
    detour.first = ppi_safest_path(work, &detour);
    if (detour.first == PP_NONE)
        return;
    query->set_fallback(query, hop, detour.first, detour.failures - 1);
    ppi_add_detour(work, detour);
}

/* pp_protect(), with alternatives that also keep off some links and nodes. `avoid` may be NULL. */
static inline void pp_protect_avoiding(struct pp_query *query, uint32_t first, uint32_t failures,
                                       uint32_t headers, const struct pp_avoid *avoid)
{
    struct ppi_protection work = {.query = query,
                                  .avoid = avoid,
                                  .most_failures = failures,
                                  .room = (size_t)headers * PP_HEADER_SYMBOLS};

    query->set_budget(query, 1, headers);
    if (query->hop(query, first))
        ppi_add_detour(&work, (struct ppi_detour){.first = first, .at_source = true});
    for (size_t i = 0; i < work.detours.count; i++)
        for (uint32_t hop = work.detours.items[i].first; hop != PP_NONE;
             hop = ppi_next_hop(query, hop))
            ppi_protect_hop(&work, work.detours.items[i], hop);
    free(work.detours.items);
    free(work.symbols.items);
    free(work.links.items);
    free(work.nodes.items);
}

/* Gives the path that begins at `first` a way round any one failure of a link, a switch or a risk
 * group. Then, while the graph fits so many headers, round up to `failures` at once. */
static inline void pp_protect(struct pp_query *query, uint32_t first, uint32_t failures,
                              uint32_t headers)
{
    pp_protect_avoiding(query, first, failures, headers, NULL);
}

#endif
