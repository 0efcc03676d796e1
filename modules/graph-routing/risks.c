#include "risks.h"

/* A link in a named group, or with an empty name on the segment of this hub. */
struct membership {
    const char *name;
    uint64_t hub;
    pp_link_id link;
};

static int compare_groups(const struct membership *a, const struct membership *b)
{
    return a->hub != b->hub ? PP_ORDER(a->hub, b->hub) : strcmp(a->name, b->name);
}

static int compare_memberships(const void *first, const void *second)
{
    const struct membership *a = first;
    const struct membership *b = second;

    return compare_groups(a, b) ? compare_groups(a, b) : PP_ORDER(a->link, b->link);
}

static pp_link_id *new_list(struct risks *risks, size_t count)
{
    pp_append(risks->lists, pp_allocate(count, sizeof(pp_link_id)));
    return risks->lists.items[risks->lists.count - 1];
}

static void add_risk(struct risks *risks, pp_link_id link, struct shared_risk more)
{
    struct shared_risk *risk = pp_item(risks->by_link, link);

    if (risk->count) {
        pp_link_id *both = new_list(risks, risk->count + more.count);
        memcpy(both, risk->links, risk->count * sizeof *both);
        memcpy(both + risk->count, more.links, more.count * sizeof *both);
        more =
            (struct shared_risk){both, risk->count + more.count, risk->signature + more.signature};
    }
    *risk = more;
}

/* The group is listed twice over. So each link is followed by all the others, and a large group
 * needs no list for each of them. */
static void add_group(struct risks *risks, const struct membership *members, size_t count)
{
    pp_link_id *twice = new_list(risks, 2 * count);
    uint64_t signature = 0;

    for (size_t i = 0; i < count; i++) {
        twice[i] = twice[count + i] = members[i].link;
        signature = (signature + members[i].link) * UINT64_C(0x9e3779b97f4a7c15);
    }
    for (size_t i = 0; i < count; i++)
        add_risk(risks, members[i].link, (struct shared_risk){twice + i + 1, count - 1, signature});
}

void risks_find(struct risks *risks, struct pp_module *self)
{
    PP_ARRAY(struct membership) all = {0};
    const struct pp_link *link;
    const char *name;

    for (size_t i = 0; (link = pp_link_at(self, 0, i)); i++) {
        for (size_t k = 0; (name = pp_link_list(self, link->id, PP_LINK_RISK_GROUPS, k)); k++)
            pp_append(all, (struct membership){name, 0, link->id});
        if (link->shared)
            pp_append(all, (struct membership){"", (uint64_t)link->hub.sw << 16 | link->hub.port,
                                               link->id});
    }
    pp_sort(all, compare_memberships);
    for (size_t first = 0, end = 0; first < all.count; first = end) {
        while (end < all.count && !compare_groups(&all.items[first], &all.items[end]))
            end++;
        add_group(risks, &all.items[first], end - first);
    }
    free(all.items);
}

void risks_free(struct risks *risks)
{
    for (size_t i = 0; i < risks->lists.count; i++)
        free(risks->lists.items[i]);
    free(risks->lists.items);
    free(risks->by_link.items);
}
