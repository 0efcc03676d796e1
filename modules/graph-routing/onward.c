#include "onward.h"

#include "drafting.h"
#include "source.h"

typedef PP_ARRAY(pp_switch_id) switch_list;

static struct onward *find(struct routing *routing, pp_switch_id sw, uint32_t root)
{
    for (size_t i = 0; i < routing->onward.count; i++)
        if (routing->onward.items[i].sw == sw && routing->onward.items[i].root == root)
            return &routing->onward.items[i];
    return NULL;
}

const struct tree *onward_tree(struct pp_module *self, pp_switch_id sw, uint32_t root)
{
    const struct onward *route = find(self->state, sw, root);
    return route && route->tree.steps.count ? &route->tree : NULL;
}

/* Takes over the tree. */
static void want(struct pp_module *self, pp_switch_id sw, uint32_t root, struct tree tree)
{
    struct routing *routing = self->state;
    struct onward *route = find(routing, sw, root);

    if (!route || !trees_equal(&route->tree, &tree))
        source_declare_onward(self, sw, root, tree.steps.count ? &tree : NULL);
    if (route) {
        tree_free(&route->tree);
        *route = (struct onward){sw, root, true, tree};
    } else {
        pp_append(routing->onward, (struct onward){sw, root, true, tree});
    }
}

static void add_once(switch_list *list, pp_switch_id sw)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i] == sw)
            return;
    pp_append(*list, sw);
}

/* Where packets for other roots come from: the root first, and then each border switch. */
static switch_list find_sources(struct pp_module *self)
{
    switch_list sources = {0};
    const struct pp_border *border;

    for (size_t i = 0; (border = pp_border_at(self, i)); i++) {
        pp_switch_id root = pp_switch_get(self, border->near.sw)->domain;
        if (root) {
            add_once(&sources, root);
            add_once(&sources, border->near.sw);
        }
    }
    return sources;
}

/* A root that has joined this domain is still a destination for a moment. A graph to itself would
 * take its own packets away, and with them the means to correct it. */
static void route_to(struct pp_module *self, const switch_list *sources, uint32_t peer)
{
    struct drafting drafting;

    drafting_begin(&drafting, self, peer);
    for (size_t i = 0; i < sources->count; i++) {
        struct tree tree;
        if (pp_switch_get(self, sources->items[i])->address != peer &&
            !drafting_tree(&drafting, sources->items[i], 0, &tree))
            want(self, sources->items[i], peer, tree);
    }
    drafting_end(&drafting);
}

static void withdraw_unwanted(struct pp_module *self)
{
    struct routing *routing = self->state;

    for (size_t i = routing->onward.count; i-- > 0;) {
        struct onward *route = &routing->onward.items[i];
        if (route->wanted) {
            route->wanted = false;
            continue;
        }
        source_withdraw_onward(self, route->sw, route->root);
        tree_free(&route->tree);
        pp_remove_at(routing->onward, i);
    }
}

void onward_recompute(struct pp_module *self, void *data)
{
    switch_list sources = find_sources(self);
    const struct pp_exit *exit;
    uint32_t last = 0;

    (void)data;
    for (size_t i = 1; i < sources.count; i++)
        want(self, sources.items[i], pp_switch_get(self, sources.items[0])->address,
             (struct tree){0});
    for (size_t i = 0; sources.count && (exit = pp_exit_at(self, i)); i++) {
        if (exit->destination != last)
            route_to(self, &sources, exit->destination);
        last = exit->destination;
    }
    withdraw_unwanted(self);
    free(sources.items);
}
