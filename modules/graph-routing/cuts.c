/* The method is cycle space sampling (Pritchard and Thurimella, 2011; Dory and Parter, 2021).
 *
 * The cheapest paths to the root form a tree. Each other link closes one cycle with it, and has a
 * random label. A link of the tree is labelled with the XOR of the cycles that it is on. A cycle
 * crosses any cut an even number of times, so the labels of a cut cancel. Those of other sets of
 * links all but never do. A cut parts two nodes if their path in the tree crosses it an odd number
 * of times, and the lowest bit of each label counts that. */
#include "cuts.h"

enum {
    ON_PATH = 1,
    /* With this many independent labels, one more cancels by chance once in 2^39 times. */
    MOST_LABELS = 24,
};

struct cut_link {
    uint64_t label;
    uint64_t on_path; /* the last question whose path has it */
    uint32_t node;    /* one of its ends */
    bool present;
};

struct cuts {
    const struct graph *graph;
    const struct pp_edge *
        *up; /* by node: its edge in the tree; NULL at the root, or out of reach */
    struct cut_link *links;
    uint64_t question;
};

/* NULL for a number that is neither a link's nor an exit's. */
static struct cut_link *link_of(const struct cuts *cuts, pp_link_id link)
{
    size_t count = cuts->graph->risks.by_link.count;

    return link < count                                 ? &cuts->links[link]
           : EXIT_LINK(link) < cuts->graph->exits.count ? &cuts->links[count + EXIT_LINK(link)]
                                                        : NULL;
}

/* The same in every graph, so that a change alters only the labels on its own cycle. */
static uint64_t random_label(pp_link_id link)
{
    uint64_t bits = link;

    for (int round = 0; round < 4; round++)
        bits = signature_with(bits, UINT32_MAX);
    return bits & ~(uint64_t)ON_PATH;
}

static bool forwards(const struct graph *graph, uint32_t node)
{
    return node == graph->root || graph->nodes.items[node].transit;
}

static const struct pp_edge *edge_up(const struct graph *graph, const struct pp_node *node)
{
    for (uint32_t i = node->first_edge; i < node->first_edge + node->edge_count; i++) {
        const struct pp_edge *edge = &graph->edges.items[i];
        if (forwards(graph, edge->to) && graph->root_costs[edge->to] != NO_COST &&
            graph->root_costs[edge->to] + edge->cost == graph->root_costs[edge->from])
            return edge;
    }
    return NULL;
}

static bool leads_up(const struct cuts *cuts, uint32_t node, pp_link_id link)
{
    return cuts->up[node] && cuts->up[node]->link == link;
}

/* `open` is by node: the XOR of the cycles that leave the tree there. */
static void label_cycles(struct cuts *cuts, uint64_t *open)
{
    const struct graph *graph = cuts->graph;

    for (size_t i = 0; i < graph->edges.count; i++) {
        const struct pp_edge *edge = &graph->edges.items[i];
        if (graph->root_costs[edge->from] == NO_COST || graph->root_costs[edge->to] == NO_COST)
            continue;
        bool in_tree =
            leads_up(cuts, edge->from, edge->link) || leads_up(cuts, edge->to, edge->link);
        uint64_t label = in_tree ? 0 : random_label(edge->link);
        *link_of(cuts, edge->link) = (struct cut_link){label, .node = edge->from, true};
        open[edge->from] ^= label;
    }
}

/* From the leaves inwards. */
static void label_tree(struct cuts *cuts, uint64_t *open)
{
    size_t count = cuts->graph->nodes.count;
    uint32_t *children = pp_allocate(count, sizeof *children);

    for (size_t node = 0; node < count; node++)
        if (cuts->up[node])
            children[cuts->up[node]->to]++;
    for (uint32_t leaf = 0; leaf < count; leaf++) {
        for (uint32_t at = leaf; cuts->up[at] && !children[at]; at = cuts->up[at]->to) {
            link_of(cuts, cuts->up[at]->link)->label = open[at];
            open[cuts->up[at]->to] ^= open[at];
            children[cuts->up[at]->to]--;
            children[at] = PP_NONE;
        }
    }
    free(children);
}

struct cuts *cuts_new(const struct graph *graph)
{
    struct cuts cuts = {
        graph, pp_allocate(graph->nodes.count, sizeof(const struct pp_edge *)),
        pp_allocate(graph->risks.by_link.count + graph->exits.count, sizeof *cuts.links)};
    uint64_t *open = pp_allocate(graph->nodes.count, sizeof *open);

    for (size_t node = 0; node < graph->nodes.count; node++)
        cuts.up[node] = edge_up(graph, &graph->nodes.items[node]);
    label_cycles(&cuts, open);
    label_tree(&cuts, open);
    free(open);
    return pp_duplicate(&cuts, sizeof cuts);
}

void cuts_free(struct cuts *cuts)
{
    free(cuts->up);
    free(cuts->links);
    free(cuts);
}

uint64_t cuts_signature(const struct cuts *cuts, const struct pp_edge *edge)
{
    return link_of(cuts, edge->link)->label;
}

/* Gaussian elimination: no label has the highest bit of one before it. */
struct basis {
    uint64_t labels[MOST_LABELS];
    size_t count;
    bool parts;
};

static void add_link(struct cuts *cuts, struct basis *basis, pp_link_id id)
{
    const struct cut_link *link = link_of(cuts, id);

    if (!link || !link->present || basis->parts)
        return;
    uint64_t label = link->label | (link->on_path == cuts->question ? ON_PATH : 0);
    for (size_t i = 0; i < basis->count; i++)
        label = (label ^ basis->labels[i]) < label ? label ^ basis->labels[i] : label;
    basis->parts = label == ON_PATH;
    if (label > ON_PATH && basis->count < MOST_LABELS)
        basis->labels[basis->count++] = label;
}

static void add_node(struct cuts *cuts, struct basis *basis, const struct pp_node *node)
{
    for (uint32_t i = node->first_edge; i < node->first_edge + node->edge_count; i++)
        add_link(cuts, basis, cuts->graph->edges.items[i].link);
}

/* With `noting`, it is put in the footprint instead. */
static void mark_path(struct cuts *cuts, uint32_t a, uint32_t b, bool noting)
{
    const uint64_t *costs = cuts->graph->root_costs;

    while (a != b) {
        uint32_t *lower = costs[a] > costs[b] ? &a : &b;
        if (noting)
            graph_read(cuts->graph, *lower);
        link_of(cuts, cuts->up[*lower]->link)->on_path = cuts->question;
        *lower = cuts->up[*lower]->to;
    }
}

static void note_labels(struct cuts *cuts, const struct pp_avoid *avoid)
{
    const struct graph *graph = cuts->graph;

    for (size_t i = 0; i < avoid->link_count; i++) {
        const struct cut_link *link = link_of(cuts, avoid->links[i]);
        if (link && link->present)
            footprint_note(graph->recorder, LABELS_PART(graph->nodes.items[link->node].sw));
    }
    for (size_t i = 0; i < avoid->node_count; i++)
        if (avoid->nodes[i] < graph->nodes.count)
            footprint_note(graph->recorder, LABELS_PART(graph->nodes.items[avoid->nodes[i]].sw));
}

bool cuts_separate(struct cuts *cuts, uint32_t from, uint32_t to, const struct pp_avoid *avoid)
{
    const struct graph *graph = cuts->graph;
    struct basis basis;

    /* Two switches that do not forward may be joined by others that the root cannot reach. */
    if (!forwards(graph, from) && !forwards(graph, to))
        return false;
    if (graph->root_costs[from] == NO_COST || graph->root_costs[to] == NO_COST)
        return graph->root_costs[from] != NO_COST
                   ? forwards(graph, from)
                   : graph->root_costs[to] != NO_COST && forwards(graph, to);
    if (!avoid->link_count && !avoid->node_count)
        return false;
    basis.count = 0;
    basis.parts = false;
    cuts->question++;
    mark_path(cuts, from, to, false);
    for (size_t i = 0; i < avoid->link_count; i++)
        add_link(cuts, &basis, avoid->links[i]);
    for (size_t i = 0; i < avoid->node_count; i++)
        if (avoid->nodes[i] < graph->nodes.count && avoid->nodes[i] != from)
            add_node(cuts, &basis, &graph->nodes.items[avoid->nodes[i]]);
    if (basis.parts) {
        mark_path(cuts, from, to, true);
        note_labels(cuts, avoid);
    }
    return basis.parts;
}
