/* policy-topology-aware: the cheapest path, a way round every single failure, and round double
 * failures while they fit the budget.
 *
 * The routing module calls build() for each tree. A switch sees only that a port is dead, so each
 * alternative avoids the link, the switch beyond it and the link's risk groups, as far as the
 * network allows. The hops of an alternative are then protected in turn; pp_protect() does that
 * work. */
#include <periplus/alternatives.h>
#include <periplus/module.h>
#include <periplus/routing.h>

static uint32_t build(struct pp_module *self, struct pp_query *query)
{
    uint32_t first = query->add_path(query, query->source, NULL);
    pp_protect(query, first, 2, (uint32_t)pp_option_int(self, "header-budget"));
    return first;
}

static void reconfigure(struct pp_module *self)
{
    pp_routes_refresh(self);
}

static const struct pp_option options[] = {
    {"header-budget", PP_OPTION_INT, .min = 1, .max = PP_MAX_HEADERS, .default_int = 3},
    {0},
};
static const struct pp_policy policy = {sizeof policy, build};
static const struct pp_service provides[] = {{PP_SERVICE_POLICY, PP_POLICY_VERSION, &policy}, {0}};

PP_MODULE(.name = "policy-topology-aware", .summary = "Survives single failures, then double ones",
          .options = options, .provides = provides, .reconfigure = reconfigure);
