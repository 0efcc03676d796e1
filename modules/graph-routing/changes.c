#include "changes.h"

#include "cuts.h"

static uint64_t with_node(uint64_t hash, const struct graph *graph, uint32_t number)
{
    const struct pp_node *node = &graph->nodes.items[number];

    return signature_with(signature_with(hash, (uint64_t)node->address << 2 |
                                                   (number == graph->root) << 1 | node->transit),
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
        hash = signature_with(hash, (uint64_t)edge->link << 32 | edge->cost);
        hash = signature_with(hash, (uint64_t)*pp_item(changes->link_edits, edge->link) << 16 |
                                        drafting->slots[i]);
        hash = signature_with(hash, graph->risks.by_link.items[edge->link].signature);
    }
    return hash;
}

static uint64_t labels_of(const struct graph *graph, const struct pp_node *node)
{
    uint64_t hash = 0;

    for (uint32_t i = node->first_edge; i < node->first_edge + node->edge_count; i++)
        hash = signature_with(signature_with(hash, graph->edges.items[i].link),
                              cuts_signature(graph->cuts, &graph->edges.items[i]));
    return hash;
}

static void compare_part(struct changes *changes, uint32_t part, uint64_t signature,
                         uint64_t generation)
{
    uint64_t *changed_in = pp_item(changes->generations, part);

    if (*pp_item(changes->signatures, part) != signature)
        *changed_in = generation;
    changes->signatures.items[part] = signature;
}

void changes_compare(struct changes *changes, const struct drafting *drafting, uint64_t generation)
{
    for (uint32_t number = 0; number < drafting->graph.nodes.count; number++) {
        const struct pp_node *node = &drafting->graph.nodes.items[number];
        compare_part(changes, NODE_PART(node->sw), signature_of(changes, drafting, number),
                     generation);
        compare_part(changes, LABELS_PART(node->sw), labels_of(&drafting->graph, node), generation);
    }
}

bool changes_touch(const struct changes *changes, const struct footprint *footprint,
                   uint64_t made_in)
{
    if (footprint->everything || changes->everything > made_in)
        return true;
    for (size_t i = 0; i < footprint->parts.count; i++)
        if (changes->generations.items[footprint->parts.items[i]] > made_in)
            return true;
    return false;
}

void changes_free(struct changes *changes)
{
    free(changes->signatures.items);
    free(changes->generations.items);
    free(changes->link_edits.items);
}
