#include "service.h"

#include "encoding.h"
#include "rounds.h"
#include "source.h"

typedef PP_ARRAY(pp_link_id) link_list;

struct opened_route {
    struct pp_route view;
    uint32_t owner; /* a module's id */
    link_list avoided_links;
    PP_ARRAY(char *) avoided_tags;
    struct tree tree;
    link_list path, links;
    struct terms terms;
    uint64_t drafted; /* the generation of changes that its tree answers */
};

/* NULL unless it is open. */
static struct opened_route *find(struct pp_module *self, pp_route_id id)
{
    const struct routing *routing = self->state;

    return id < routing->opened.count ? routing->opened.items[id] : NULL;
}

static pp_route_id open_route(struct pp_module *self, struct pp_module *owner,
                              const struct pp_route_request *given)
{
    struct routing *routing = self->state;
    struct pp_route_request request = {0};

    memcpy(&request, given, given->size < sizeof request ? given->size : sizeof request);
    if (!pp_switch_get(self, request.source) || !pp_switch_get(self, request.destination) ||
        request.source == request.destination)
        return 0;
    pp_route_id id = routing->opened.count ? (pp_route_id)routing->opened.count : 1;
    struct opened_route route = {
        {sizeof route.view, id, request.source, request.destination, "it is not computed yet"},
        owner->id,
        .terms = {request.for_users, request.header_budget}};
    for (size_t i = 0; i < request.avoid_link_count; i++)
        pp_append(route.avoided_links, request.avoid_links[i]);
    for (size_t i = 0; i < request.avoid_tag_count; i++)
        pp_append(route.avoided_tags, pp_duplicate_text(request.avoid_tags[i]));
    *pp_item(routing->opened, id) = pp_duplicate(&route, sizeof route);
    rounds_on_route_opened(self);
    return id;
}

static void close_route(struct pp_module *self, pp_route_id id)
{
    struct routing *routing = self->state;
    struct opened_route *route = find(self, id);

    if (!route)
        return;
    for (size_t i = 0; i < route->avoided_tags.count; i++)
        free(route->avoided_tags.items[i]);
    free(route->avoided_tags.items);
    free(route->avoided_links.items);
    free(route->path.items);
    free(route->links.items);
    tree_free(&route->tree);
    free(route);
    routing->opened.items[id] = NULL;
}

static const struct pp_route *get_route(struct pp_module *self, pp_route_id id)
{
    const struct opened_route *route = find(self, id);

    return route ? &route->view : NULL;
}

static bool add_flows(struct pp_module *self, pp_route_id id, struct pp_flows flows,
                      const struct pp_match *match)
{
    const struct opened_route *route = find(self, id);

    if (!route || !route->tree.steps.count || !match)
        return false;
    source_add_opened(flows, match, &route->tree);
    return true;
}

static bool can_carry(struct pp_module *self, pp_switch_id sw)
{
    return pp_switch_get(self, sw)->state != PP_SWITCH_LOST && state_of(self, sw)->transit;
}

static bool add_step(struct pp_module *self, struct tree *tree, pp_switch_id *at, pp_link_id id,
                     bool is_last)
{
    const struct pp_link *link = pp_link_get(self, id);

    if (!link || (link->a.sw != *at && link->b.sw != *at) || !can_carry(self, link->a.sw) ||
        !can_carry(self, link->b.sw))
        return false;
    uint16_t slot = slots_for_link(self, *at, &state_of(self, *at)->slots, id);
    uint32_t next = is_last ? PP_NONE : (uint32_t)tree->steps.count + 1;
    pp_append(tree->steps, (struct step){.slot = slot, .next = next, .fallback = PP_NONE});
    *at = pp_far_end(link, *at).sw;
    return slot != 0;
}

static bool send_over(struct pp_module *self, pp_switch_id source, const pp_link_id *path,
                      size_t hops, const void *frame, size_t length)
{
    struct tree tree = {0};
    pp_switch_id at = source;
    bool valid = hops > 0;

    for (size_t i = 0; valid && i < hops; i++)
        valid = add_step(self, &tree, &at, path[i], i + 1 == hops);
    bool sent = valid && tree_fit(&tree, 0) && source_send(self, source, &tree, frame, length);
    tree_free(&tree);
    return sent;
}

const struct pp_routing routing_service = {
    sizeof routing_service, open_route, close_route, get_route, add_flows, send_over};

static bool has_avoided_tag(struct pp_module *self, const struct opened_route *route,
                            pp_link_id link)
{
    const char *tag;

    for (size_t i = 0; (tag = pp_link_list(self, link, PP_LINK_TAGS, i)); i++)
        for (size_t k = 0; k < route->avoided_tags.count; k++)
            if (!strcmp(tag, route->avoided_tags.items[k]))
                return true;
    return false;
}

/* The caller frees the items. */
static link_list links_to_avoid(struct pp_module *self, const struct opened_route *route)
{
    link_list links = {0};
    const struct pp_link *link;

    for (size_t i = 0; i < route->avoided_links.count; i++)
        pp_append(links, route->avoided_links.items[i]);
    for (size_t i = 0; route->avoided_tags.count && (link = pp_link_at(self, 0, i)); i++)
        if (has_avoided_tag(self, route, link->id))
            pp_append(links, link->id);
    return links;
}

static bool has_path(const struct opened_route *route, const struct tree *tree)
{
    size_t hop = 0;

    for (uint32_t at = 0; at < tree->steps.count; at = tree->steps.items[at].next, hop++)
        if (hop == route->path.count || route->path.items[hop] != tree->steps.items[at].link)
            return false;
    return hop == route->path.count;
}

/* Takes over the tree. */
static void adopt(struct pp_module *self, struct opened_route *route, struct tree tree,
                  const char *why_not)
{
    bool same = why_not == route->view.why_not && trees_equal(&tree, &route->tree) &&
                has_path(route, &tree);

    tree_free(&route->tree);
    route->tree = tree;
    if (same)
        return;
    route->path.count = route->links.count = 0;
    for (size_t i = 0; i < tree.steps.count; i++)
        pp_append(route->links, tree.steps.items[i].link);
    for (uint32_t at = 0; at < tree.steps.count; at = tree.steps.items[at].next)
        pp_append(route->path, tree.steps.items[at].link);
    route->view.why_not = why_not;
    route->view.path = route->path.items;
    route->view.links = route->links.items;
    route->view.link_count = route->links.count;
    route->view.hops = (uint32_t)route->path.count;
    route->view.protected_hops = protection_count_links(&tree);
    route->view.header_bytes = tree_header_bytes(&tree);
    pp_publish(self, .topic = PP_EVENT_ROUTE_CHANGED, .sw = route->view.source,
               .data = &route->view.id, .length = sizeof route->view.id);
}

static void renew(struct pp_module *self, struct drafting *drafting, struct opened_route *route)
{
    link_list avoided = links_to_avoid(self, route);
    struct tree tree = {0};

    drafting->terms = route->terms;
    query_exclude(drafting->query, avoided.items, avoided.count);
    const char *why_not =
        drafting_tree(drafting, route->view.source, route->view.destination, &tree);
    query_exclude(drafting->query, NULL, 0);
    drafting->terms = (struct terms){0};
    free(avoided.items);
    adopt(self, route, tree, why_not);
}

bool service_renew_one(struct pp_module *self, struct drafting *drafting, uint64_t generation,
                       size_t *next)
{
    const struct routing *routing = self->state;

    while (*next < routing->opened.count) {
        struct opened_route *route = routing->opened.items[(*next)++];
        if (route && route->drafted < generation) {
            route->drafted = generation;
            renew(self, drafting, route);
            return true;
        }
    }
    return false;
}

void service_on_module_stopped(struct pp_module *self, const struct pp_event *event)
{
    const struct routing *routing = self->state;

    for (pp_route_id id = 1; id < routing->opened.count; id++)
        if (find(self, id) && find(self, id)->owner == event->module)
            close_route(self, id);
}

void service_stop(struct pp_module *self)
{
    struct routing *routing = self->state;

    for (pp_route_id id = 1; id < routing->opened.count; id++)
        close_route(self, id);
    free(routing->opened.items);
}
