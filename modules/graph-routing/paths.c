#include "paths.h"

#include <search.h>

enum {
    KEPT_BYTES = 32 << 20
};

struct candidate {
    uint64_t cost;
    uint32_t edge;
};

/* The node searched from, then the links to avoid, then the nodes. */
struct key {
    size_t length, link_count;
    uint32_t *words;
};

struct search {
    struct key key; /* first: the key of the tree */
    uint32_t *reached_by;
    PP_ARRAY(struct candidate) frontier; /* a heap */
};

struct searches {
    void *by_key;
    size_t bytes;
    PP_ARRAY(uint32_t) words;
};

/* Values of reached_by that are not edges. */
#define UNREACHED PP_NONE
#define CLOSED (PP_NONE - 1)

struct searches *searches_new(void)
{
    return pp_allocate(1, sizeof(struct searches));
}

static void search_free(void *pointer)
{
    struct search *search = pointer;
    free(search->key.words);
    free(search->reached_by);
    free(search->frontier.items);
    free(search);
}

static void forget_all(struct searches *searches)
{
    tdestroy(searches->by_key, search_free);
    searches->by_key = NULL;
    searches->bytes = 0;
}

void searches_free(struct searches *searches)
{
    forget_all(searches);
    free(searches->words.items);
    free(searches);
}

/* Edges are numbered by their nodes' addresses, which makes ties fall the same way each time. */
static bool cheaper(struct candidate a, struct candidate b)
{
    return a.cost != b.cost ? a.cost < b.cost : a.edge < b.edge;
}

static void push(struct search *search, struct candidate candidate)
{
    pp_append(search->frontier, candidate);
    struct candidate *heap = search->frontier.items;
    size_t at = search->frontier.count - 1;
    for (; at && cheaper(candidate, heap[(at - 1) / 2]); at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = candidate;
}

static struct candidate pop(struct search *search)
{
    struct candidate *heap = search->frontier.items;
    struct candidate best = heap[0];
    size_t count = --search->frontier.count;
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && cheaper(heap[child + 1], heap[child]);
        if (!cheaper(heap[child], heap[count]))
            break;
        heap[at] = heap[child];
    }
    heap[at] = heap[count];
    return best;
}

static bool avoids_link(const struct key *key, pp_link_id link)
{
    for (size_t i = 1; i <= key->link_count; i++)
        if (key->words[i] == link)
            return true;
    return false;
}

static void expand(const struct graph *graph, struct search *search, uint32_t from, uint64_t cost)
{
    const struct pp_node *node = &graph->nodes.items[from];
    for (uint32_t i = node->first_edge; i < node->first_edge + node->edge_count; i++) {
        const struct pp_edge *edge = &graph->edges.items[i];
        if (search->reached_by[edge->to] == UNREACHED && !avoids_link(&search->key, edge->link))
            push(search, (struct candidate){cost + edge->cost, i});
    }
}

static int compare_keys(const void *first, const void *second)
{
    const struct key *a = first;
    const struct key *b = second;
    if (a->length != b->length || a->link_count != b->link_count)
        return a->length != b->length ? PP_ORDER(a->length, b->length)
                                      : PP_ORDER(a->link_count, b->link_count);
    return memcmp(a->words, b->words, a->length * sizeof *a->words);
}

static struct search *begin(const struct graph *graph, struct key key)
{
    struct searches *searches = graph->searches;
    size_t bytes = graph->nodes.count * sizeof(uint32_t);
    if (searches->bytes > KEPT_BYTES)
        forget_all(searches);
    searches->bytes += bytes + sizeof(struct search);
    struct search *search = pp_allocate(1, sizeof *search);
    search->key = key;
    search->key.words = pp_duplicate(key.words, key.length * sizeof *key.words);
    search->reached_by = memset(pp_allocated(malloc(bytes)), 0xff, bytes);
    search->reached_by[key.words[0]] = CLOSED;
    for (size_t i = 1 + key.link_count; i < key.length; i++)
        if (key.words[i] < graph->nodes.count)
            search->reached_by[key.words[i]] = CLOSED;
    expand(graph, search, key.words[0], 0);
    pp_allocated(tsearch(search, &searches->by_key, compare_keys));
    return search;
}

static struct search *find_or_begin(const struct graph *graph, uint32_t from,
                                    const struct pp_avoid *avoid)
{
    struct searches *searches = graph->searches;
    searches->words.count = 0;
    pp_append(searches->words, from);
    for (size_t i = 0; avoid && i < avoid->link_count; i++)
        pp_append(searches->words, avoid->links[i]);
    for (size_t i = 0; avoid && i < avoid->node_count; i++)
        pp_append(searches->words, avoid->nodes[i]);
    struct key key = {searches->words.count, avoid ? avoid->link_count : 0, searches->words.items};
    struct search **found = tfind(&key, &searches->by_key, compare_keys);
    return found ? *found : begin(graph, key);
}

const uint32_t *search_path(const struct graph *graph, uint32_t from, uint32_t to,
                            const struct pp_avoid *avoid)
{
    struct search *search = find_or_begin(graph, from, avoid);
    while (search->reached_by[to] == UNREACHED && search->frontier.count) {
        struct candidate best = pop(search);
        uint32_t node = graph->edges.items[best.edge].to;
        if (search->reached_by[node] != UNREACHED)
            continue;
        search->reached_by[node] = best.edge;
        if (graph->nodes.items[node].transit)
            expand(graph, search, node, best.cost);
    }
    return search->reached_by[to] < CLOSED ? search->reached_by : NULL;
}
