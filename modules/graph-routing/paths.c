#include "paths.h"

#include "cuts.h"
#include "encoding.h"

/* Several times what one tree of the greatest depth asks. */
enum {
    KEPT_SEARCHES = 512
};

/* A question asked from one node. One search round the same obstacles serves every destination, so
 * the search is kept. On the way to the root there is just one, so the path is. */
struct answer {
    struct answer *next; /* from the same node */
    bool to_root;
    struct pp_avoid avoid;
    struct search search;
    struct path path;
    uint32_t words[]; /* what `avoid` points to */
};

struct paths {
    const struct graph *graph;
    struct answer **by_node;
    size_t searches_kept;
    uint64_t *root_costs;
    struct cut_node *cuts;
    struct search scratch;
    uint32_t edges[MAX_SYMBOLS];
};

static const struct pp_avoid nothing = {sizeof nothing};

/* A link costs the same both ways, so these are also the costs to the root. */
static void find_root_costs(struct paths *paths)
{
    const struct graph *graph = paths->graph;
    uint64_t cost = 0;
    search_begin(&paths->scratch, graph, graph->root, &nothing, NULL);
    for (size_t node = 0; node < graph->nodes.count; node++)
        paths->root_costs[node] = NO_COST;
    for (uint32_t node = graph->root; node != PP_NONE; node = search_step(&paths->scratch, &cost))
        paths->root_costs[node] = cost;
}

struct paths *paths_new(const struct graph *graph)
{
    struct paths *paths = pp_allocate(1, sizeof *paths);
    paths->graph = graph;
    paths->by_node = pp_allocate(graph->nodes.count, sizeof(struct answer *));
    paths->root_costs = pp_allocate(graph->nodes.count, sizeof *paths->root_costs);
    paths->cuts = cuts_find(graph);
    if (graph->root != PP_NONE)
        find_root_costs(paths);
    return paths;
}

static void forget_all(struct paths *paths)
{
    for (size_t node = 0; node < paths->graph->nodes.count; node++) {
        for (struct answer *answer; (answer = paths->by_node[node]); free(answer)) {
            paths->by_node[node] = answer->next;
            search_free(&answer->search);
            free((void *)answer->path.edges);
        }
    }
    paths->searches_kept = 0;
}

void paths_free(struct paths *paths)
{
    forget_all(paths);
    search_free(&paths->scratch);
    free(paths->by_node);
    free(paths->root_costs);
    free(paths->cuts);
    free(paths);
}

static bool same_words(const uint32_t *a, size_t a_count, const uint32_t *b, size_t b_count)
{
    size_t same = 0;
    while (a_count == b_count && same < a_count && a[same] == b[same])
        same++;
    return a_count == b_count && same == a_count;
}

static struct answer *recall(const struct paths *paths, uint32_t from, bool to_root,
                             const struct pp_avoid *avoid)
{
    struct answer *answer = paths->by_node[from];
    while (answer && !(answer->to_root == to_root &&
                       same_words(answer->avoid.links, answer->avoid.link_count, avoid->links,
                                  avoid->link_count) &&
                       same_words(answer->avoid.nodes, answer->avoid.node_count, avoid->nodes,
                                  avoid->node_count)))
        answer = answer->next;
    return answer;
}

static struct path trace(struct paths *paths, struct search *search, uint32_t to)
{
    struct path path = {search_reach(search, to), .edges = paths->edges};
    for (uint32_t at = to; path.exists && at != search->from;
         at = paths->graph->edges.items[search->reached_by[at]].from) {
        if (path.length == MAX_SYMBOLS)
            return (struct path){true, true};
        paths->edges[path.length++] = search->reached_by[at];
    }
    return path;
}

static struct answer *note_question(struct paths *paths, uint32_t from, bool to_root,
                                    const struct pp_avoid *avoid)
{
    size_t bytes =
        sizeof(struct answer) + (avoid->link_count + avoid->node_count) * sizeof(uint32_t);
    if (paths->searches_kept == KEPT_SEARCHES)
        forget_all(paths);
    struct answer *answer = pp_allocate(1, bytes);
    *answer = (struct answer){paths->by_node[from],
                              to_root,
                              {sizeof *avoid, answer->words, avoid->link_count,
                               answer->words + avoid->link_count, avoid->node_count}};
    for (size_t i = 0; i < avoid->link_count + avoid->node_count; i++)
        answer->words[i] =
            i < avoid->link_count ? avoid->links[i] : avoid->nodes[i - avoid->link_count];
    paths->by_node[from] = answer;
    paths->searches_kept += !to_root;
    return answer;
}

static struct answer *ask(struct paths *paths, uint32_t from, bool to_root,
                          const struct pp_avoid *avoid)
{
    struct answer *answer = note_question(paths, from, to_root, avoid);
    if (!to_root) {
        search_begin(&answer->search, paths->graph, from, &answer->avoid, NULL);
        return answer;
    }
    search_begin(&paths->scratch, paths->graph, from, avoid, paths->root_costs);
    answer->path = trace(paths, &paths->scratch, paths->graph->root);
    answer->path.edges = pp_duplicate(paths->edges, answer->path.length * sizeof(uint32_t));
    return answer;
}

struct path paths_find(struct paths *paths, uint32_t from, uint32_t to,
                       const struct pp_avoid *avoid)
{
    bool to_root = to == paths->graph->root;
    avoid = avoid ? avoid : &nothing;
    if (!to_root && cuts_separate(paths->cuts, paths->graph, from, to, avoid))
        return (struct path){0};
    struct answer *answer = recall(paths, from, to_root, avoid);
    answer = answer ? answer : ask(paths, from, to_root, avoid);
    return to_root ? answer->path : trace(paths, &answer->search, to);
}

/* A search of its own, since the weights are a policy's code and may ask for paths themselves. */
struct path paths_find_weighted(struct paths *paths, uint32_t from, uint32_t to,
                                const struct pp_avoid *avoid, struct weights weights)
{
    struct search search = {.weights = weights};

    search_begin(&search, paths->graph, from, avoid ? avoid : &nothing, NULL);
    struct path path = trace(paths, &search, to);
    search_free(&search);
    return path;
}

uint32_t *paths_order(struct paths *paths)
{
    const struct graph *graph = paths->graph;
    uint32_t *order = pp_allocate(graph->nodes.count, sizeof *order);
    size_t count = 0;
    PP_ARRAY(uint32_t) stack = {0};
    if (graph->root != PP_NONE) {
        find_root_costs(paths);
        pp_append(stack, graph->root);
    }
    while (stack.count) {
        const struct pp_node *node =
            &graph->nodes.items[order[count++] = stack.items[--stack.count]];
        for (uint32_t i = node->first_edge; i < node->first_edge + node->edge_count; i++)
            if (paths->scratch.reached_by[graph->edges.items[i].to] == i)
                pp_append(stack, graph->edges.items[i].to);
    }
    for (uint32_t node = 0; node < graph->nodes.count; node++)
        if (graph->root == PP_NONE || paths->root_costs[node] == NO_COST)
            order[count++] = node;
    free(stack.items);
    return order;
}
