#include "distances.h"

static uint32_t *all_unreached(const struct network *network)
{
    return memset(pp_allocate(network->nodes.count, sizeof(uint32_t)), 0xff,
                  network->nodes.count * sizeof(uint32_t));
}

/* Breadth first, over nodes that are still unreached. Returns how many are now in `queue`. */
static uint32_t spread(const struct network *network, uint32_t from, uint32_t *hops,
                       uint32_t *queue)
{
    uint32_t count = 1;
    queue[0] = from;
    hops[from] = 0;
    for (uint32_t head = 0; head < count; head++) {
        const struct node *node = network->nodes.items[queue[head]];
        for (size_t i = 0; i < node->links.count; i++) {
            uint32_t far = link_other_end(network->links.items[node->links.items[i]], node->index);
            if (hops[far] != UNREACHED)
                continue;
            hops[far] = hops[node->index] + 1;
            queue[count++] = far;
        }
    }
    return count;
}

uint32_t *distances_from(const struct network *network, uint32_t node)
{
    uint32_t *hops = all_unreached(network);
    uint32_t *queue = all_unreached(network);
    spread(network, node, hops, queue);
    free(queue);
    return hops;
}

uint32_t largest_component(const struct network *network, uint32_t apart, uint32_t *size)
{
    uint32_t *hops = apart == NO_NODE ? all_unreached(network) : distances_from(network, apart);
    uint32_t *queue = all_unreached(network);
    uint32_t best = NO_NODE;
    *size = 0;
    for (uint32_t node = 0; node < network->nodes.count; node++) {
        uint32_t count = hops[node] == UNREACHED ? spread(network, node, hops, queue) : 0;
        best = count > *size ? node : best;
        *size = count > *size ? count : *size;
    }
    free(hops);
    free(queue);
    return best;
}

/* One search tells how far this node's farthest is, and a least such distance for every other.
 * Returns that farthest node. */
static uint32_t raise_bounds(const struct network *network, uint32_t from, uint32_t *bounds)
{
    uint32_t *hops = all_unreached(network);
    uint32_t *queue = all_unreached(network);
    uint32_t count = spread(network, from, hops, queue);
    uint32_t farthest = queue[count - 1];
    for (uint32_t i = 0; i < count; i++) {
        uint32_t near = hops[queue[i]];
        uint32_t bound = near > hops[farthest] - near ? near : hops[farthest] - near;
        bounds[queue[i]] = bound > bounds[queue[i]] ? bound : bounds[queue[i]];
    }
    free(hops);
    free(queue);
    return farthest;
}

/* When the candidate with the lowest bound turns out to meet it, no other can do better. */
uint32_t centre_among(const struct network *network, const bool *candidates, uint32_t *radius)
{
    uint32_t *bounds = pp_allocate(network->nodes.count, sizeof *bounds);
    uint32_t best;
    do {
        best = 0;
        for (uint32_t node = 1; node < network->nodes.count; node++)
            if (candidates[node] && (!candidates[best] || bounds[node] < bounds[best]))
                best = node;
        *radius = bounds[best];
        raise_bounds(network, raise_bounds(network, best, bounds), bounds);
    } while (bounds[best] > *radius);
    free(bounds);
    return best;
}

uint32_t default_root(const struct network *network)
{
    uint32_t unused;
    uint32_t *hops = distances_from(network, largest_component(network, NO_NODE, &unused));
    bool *candidates = pp_allocate(network->nodes.count, sizeof *candidates);
    for (size_t node = 0; node < network->nodes.count; node++)
        candidates[node] = hops[node] != UNREACHED;
    uint32_t centre = centre_among(network, candidates, &unused);
    free(candidates);
    free(hops);
    return centre;
}
