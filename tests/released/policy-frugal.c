/* policy-frugal: keeps primary paths off links that are tagged as costly, such as satellite links.
 * They still serve as alternatives, and as the primary path where there is no other.
 *
 *     module policy-frugal { tag = "costly" }
 *     link "10.77.1.1 10.77.1.6" { tags = {"costly"} }
 */
#include <periplus/alternatives.h>
#include <periplus/module.h>
#include <periplus/routing.h>

static bool is_costly(struct pp_module *self, pp_link_id link)
{
    const char *tag;
    for (size_t i = 0; (tag = pp_link_list(self, link, PP_LINK_TAGS, i)); i++)
        if (!strcmp(tag, pp_option_text(self, "tag", 0)))
            return true;
    return false;
}

static uint32_t add_frugal_path(struct pp_module *self, struct pp_query *query)
{
    PP_ARRAY(pp_link_id) costly = {0};
    const struct pp_link *link;
    for (size_t i = 0; (link = pp_link_at(self, 0, i)); i++)
        if (is_costly(self, link->id))
            pp_append(costly, link->id);
    struct pp_avoid avoid = {
        .size = sizeof avoid, .links = costly.items, .link_count = costly.count};
    uint32_t first = query->add_path(query, query->source, &avoid);
    free(costly.items);
    return first;
}

/* Called for each switch, in each direction. */
static uint32_t build(struct pp_module *self, struct pp_query *query)
{
    uint32_t first = add_frugal_path(self, query);
    if (first == PP_NONE)
        first = query->add_path(query, query->source, NULL);
    pp_protect(query, first, 1, PP_MAX_HEADERS);
    return first;
}

static void reconfigure(struct pp_module *self)
{
    pp_publish(self, .topic = PP_EVENT_ROUTES_STALE);
}

static const struct pp_option options[] = {
    {.name = "tag", .type = PP_OPTION_TEXT, .default_text = "costly"},
    {0},
};
static const struct pp_policy policy = {.size = sizeof policy, .build = build};
static const struct pp_service provides[] = {{PP_SERVICE_POLICY, PP_POLICY_VERSION, &policy}, {0}};

PP_MODULE(.name = "policy-frugal", .summary = "Keeps primary paths off costly links",
          .options = options, .provides = provides, .reconfigure = reconfigure);
