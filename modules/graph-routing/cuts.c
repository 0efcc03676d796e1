#include "cuts.h"

/* A node's place in a depth-first tree from the root, as in Tarjan's search for bridges. */
struct cut_node {
    uint32_t first, last; /* its number, from 1, and the highest in its subtree */
    uint32_t lowest;      /* the lowest number that its subtree has a link to */
    uint32_t parent;
    pp_link_id via;
    uint32_t edges_tried;
    /* The links that are on cycles with `via` are a block. This is the node of its first link. */
    uint32_t block;
};

static uint32_t least(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

/* `order` is that of the search, so a parent comes before its children. */
static void find_blocks(struct cut_node *cuts, const uint32_t *order, uint32_t count)
{
    for (uint32_t i = 1; i < count; i++) {
        struct cut_node *cut = &cuts[order[i]];
        cut->block = cut->lowest >= cuts[cut->parent].first ? order[i] : cuts[cut->parent].block;
    }
}

struct cut_node *cuts_find(const struct graph *graph)
{
    struct cut_node *cuts = pp_allocate(graph->nodes.count, sizeof *cuts);
    uint32_t *order = pp_allocate(graph->nodes.count, sizeof *order);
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
            order[count++] = edge->to;
            cuts[edge->to] = (struct cut_node){count, count, count, at, edge->link};
            at = edge->to;
        } else if (edge->link != cut->via) {
            cut->lowest = least(cut->lowest, cuts[edge->to].first);
        }
    }
    find_blocks(cuts, order, count);
    free(order);
    return cuts;
}

/* A link is in the block of its lower end. */
static const struct cut_node *lower_end(const struct cut_node *cuts, const struct pp_edge *edge)
{
    return &cuts[cuts[edge->from].first > cuts[edge->to].first ? edge->from : edge->to];
}

uint64_t cuts_signature(const struct cut_node *cuts, const struct graph *graph, uint32_t edge)
{
    const struct pp_edge *edges = graph->edges.items;
    const struct cut_node *lower = lower_end(cuts, &edges[edge]);
    uint32_t first = graph->nodes.items[edges[edge].from].first_edge;

    if (!lower->first ||
        (lower->via == edges[edge].link && lower->lowest > cuts[lower->parent].first))
        return 0;
    while (lower_end(cuts, &edges[first])->block != lower->block)
        first++;
    return 1 + edge - first;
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
