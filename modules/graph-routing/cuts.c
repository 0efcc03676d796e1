#include "cuts.h"

/* A node's place in a depth-first tree from the root, as in Tarjan's search for bridges. */
struct cut_node {
    uint32_t first, last; /* its number, from 1, and the highest in its subtree */
    uint32_t lowest;      /* the lowest number that its subtree has a link to */
    uint32_t parent;
    pp_link_id via;
    uint32_t edges_tried;
};

static uint32_t least(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

struct cut_node *cuts_find(const struct graph *graph)
{
    struct cut_node *cuts = pp_allocate(graph->nodes.count, sizeof *cuts);
    uint32_t count = 1;
    if (graph->root != PP_NONE)
        cuts[graph->root] = (struct cut_node){.first = 1, .lowest = 1, .parent = PP_NONE};
    for (uint32_t at = graph->root; at != PP_NONE;) {
        struct cut_node *cut = &cuts[at];
        const struct pp_node *node = &graph->nodes.items[at];
        if (cut->edges_tried == node->edge_count) {
            cut->last = count;
            at = cut->parent;
            if (at != PP_NONE)
                cuts[at].lowest = least(cuts[at].lowest, cut->lowest);
            continue;
        }
        const struct pp_edge *edge = &graph->edges.items[node->first_edge + cut->edges_tried++];
        if (!cuts[edge->to].first) {
            count++;
            cuts[edge->to] = (struct cut_node){count, count, count, at, edge->link};
            at = edge->to;
        } else if (edge->link != cut->via) {
            cut->lowest = least(cut->lowest, cuts[edge->to].first);
        }
    }
    return cuts;
}

static bool holds_just_one(const struct cut_node *subtree, const struct cut_node *a,
                           const struct cut_node *b)
{
    return (a->first >= subtree->first && a->first <= subtree->last) !=
           (b->first >= subtree->first && b->first <= subtree->last);
}

/* With `link`, whether that link of the node separates them; without, whether the node does. */
static bool separates(const struct cut_node *cuts, const struct graph *graph, uint32_t at,
                      pp_link_id link, uint32_t from, uint32_t to)
{
    const struct pp_node *node = &graph->nodes.items[at];
    for (uint32_t i = node->first_edge; i < node->first_edge + node->edge_count; i++) {
        const struct cut_node *child = &cuts[graph->edges.items[i].to];
        bool hangs = link ? child->via == link && child->lowest > cuts[at].first
                          : child->lowest >= cuts[at].first;
        if (child->first && child->parent == at && hangs &&
            holds_just_one(child, &cuts[from], &cuts[to]))
            return true;
    }
    return false;
}

bool cuts_separate(const struct cut_node *cuts, const struct graph *graph, uint32_t from,
                   uint32_t to, const struct pp_avoid *avoid)
{
    for (size_t i = 0; i < avoid->link_count; i++)
        if (avoid->links[i] && separates(cuts, graph, from, avoid->links[i], from, to))
            return true;
    for (size_t i = 0; i < avoid->node_count; i++)
        if (avoid->nodes[i] < graph->nodes.count && avoid->nodes[i] != from &&
            separates(cuts, graph, avoid->nodes[i], 0, from, to))
            return true;
    return false;
}
