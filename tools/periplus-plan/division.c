#include "division.h"

#include "distances.h"

static void assign(struct division *division, const struct network *network)
{
    uint32_t *nearest = distances_from(network, division->roots.items[0]);

    division->root_of = pp_allocate(network->nodes.count, sizeof *division->root_of);
    for (size_t node = 0; node < network->nodes.count; node++)
        division->root_of[node] = nearest[node] == UNREACHED ? NO_NODE : division->roots.items[0];
    for (size_t i = 1; i < division->roots.count; i++) {
        uint32_t *hops = distances_from(network, division->roots.items[i]);
        for (size_t node = 0; node < network->nodes.count; node++) {
            if (hops[node] < nearest[node]) {
                nearest[node] = hops[node];
                division->root_of[node] = division->roots.items[i];
            }
        }
        free(hops);
    }
    free(nearest);
}

bool division_make(struct division *division, const struct network *network,
                   const char *const *names, size_t count, struct error *error)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t root;
        if (!network_choose(network, names[i], &root, error))
            return false;
        for (size_t earlier = 0; earlier < i; earlier++)
            if (division->roots.items[earlier] == root)
                return failure(error, "%.100s is named as a root twice; name each once", names[i]);
        pp_append(division->roots, root);
    }
    if (!count)
        pp_append(division->roots, default_root(network));
    assign(division, network);
    return true;
}

void division_free(struct division *division)
{
    free(division->roots.items);
    free(division->root_of);
}
