/* policy-uniform: the shortest path, with a fixed number of alternatives at each hop.
 *
 * The routing module calls build() for each tree. An alternative is the shortest path onward that
 * leaves the hop's switch by another link. Alternatives get none of their own, so a graph's size is
 * easy to foresee, and a second failure is left to restoration. */
#include <periplus/alternatives.h>
#include <periplus/module.h>
#include <periplus/routing.h>

static uint32_t build(struct pp_module *self, struct pp_query *query)
{
    size_t first_hop = (size_t)pp_option_int(self, "first-hop");
    size_t other_hops = (size_t)pp_option_int(self, "other-hops");
    uint32_t first = query->add_path(query, query->source, NULL);
    for (uint32_t hop = first; hop != PP_NONE; hop = query->hop(query, hop)->next)
        pp_add_alternatives(query, hop, hop == first ? first_hop : other_hops);
    return first;
}

static void reconfigure(struct pp_module *self)
{
    pp_routes_refresh(self);
}

static const struct pp_option options[] = {
    {"first-hop", PP_OPTION_INT, .max = PP_MAX_FIRST_HOP_ALTERNATIVES, .default_int = 1},
    {"other-hops", PP_OPTION_INT, .max = PP_MAX_FIRST_HOP_ALTERNATIVES, .default_int = 1},
    {0},
};
static const struct pp_policy policy = {sizeof policy, build};
static const struct pp_service provides[] = {{PP_SERVICE_POLICY, PP_POLICY_VERSION, &policy}, {0}};

PP_MODULE(.name = "policy-uniform", .summary = "A fixed number of alternatives at each hop",
          .options = options, .provides = provides, .reconfigure = reconfigure);
