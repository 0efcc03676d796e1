#include "changes.h"

#include "cuts.h"

static uint64_t mixed(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 32;
}

static uint64_t with_node(uint64_t hash, const struct graph *graph, uint32_t number)
{
    const struct pp_node *node = &graph->nodes.items[number];

    return mixed(
        mixed(hash, (uint64_t)node->address << 2 | (number == graph->root) << 1 | node->transit),
        graph->root_costs[number]);
}

/* All that a search or a policy learns when it looks at this node and its edges. An edge's quality
 * is left out: a policy that uses it asks for fresh graphs. */
static uint64_t signature_of(struct changes *changes, const struct drafting *drafting,
                             uint32_t number)
{
    const struct graph *graph = &drafting->graph;
    const struct pp_node *node = &graph->nodes.items[number];
    uint64_t hash = with_node(0, graph, number);

    for (uint32_t i = node->first_edge; i < node->first_edge + node->edge_count; i++) {
        const struct pp_edge *edge = &graph->edges.items[i];
        hash = with_node(hash, graph, edge->to);
        hash = mixed(hash, (uint64_t)edge->link << 32 | edge->cost);
        hash = mixed(hash, (uint64_t)*pp_item(changes->link_edits, edge->link) << 16 |
                               drafting->slots[i]);
        hash = mixed(hash, graph->risks.by_link.items[edge->link].signature);
        hash = mixed(hash, cuts_signature(graph->cuts, graph, i));
    }
    return hash;
}

void changes_compare(struct changes *changes, const struct drafting *drafting, uint64_t generation)
{
    for (uint32_t node = 0; node < drafting->graph.nodes.count; node++) {
        pp_switch_id sw = drafting->graph.nodes.items[node].sw;
        uint64_t signature = signature_of(changes, drafting, node);
        uint64_t *changed_in = pp_item(changes->generations, sw);
        if (*pp_item(changes->signatures, sw) != signature)
            *changed_in = generation;
        changes->signatures.items[sw] = signature;
    }
}

bool changes_touch(const struct changes *changes, const struct footprint *footprint,
                   uint64_t made_in)
{
    if (footprint->everything || changes->everything > made_in)
        return true;
    for (size_t i = 0; i < footprint->switches.count; i++)
        if (changes->generations.items[footprint->switches.items[i]] > made_in)
            return true;
    return false;
}

void changes_free(struct changes *changes)
{
    free(changes->signatures.items);
    free(changes->generations.items);
    free(changes->link_edits.items);
}
