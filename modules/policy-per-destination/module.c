/* policy-per-destination: named switches survive more failures at once than the rest.
 *
 * The routing module calls build() for each tree. It takes the cheapest path, and protects it as
 * policy-topology-aware does, to a depth that depends on the switch that the tree serves. So the
 * longest headers go only on the traffic that is worth them. */
#include <periplus/alternatives.h>
#include <periplus/module.h>
#include <periplus/packet.h>
#include <periplus/routing.h>

static bool is_named(struct pp_module *self, uint32_t address)
{
    const char *text;
    uint32_t named;
    for (size_t i = 0; (text = pp_option_text(self, "switches", i)); i++)
        if (pp_parse_address(text, &named) && named == address)
            return true;
    return false;
}

static uint32_t build(struct pp_module *self, struct pp_query *query)
{
    const struct pp_node *node =
        query->node(query, query->upward ? query->source : query->destination);
    int64_t failures =
        pp_option_int(self, is_named(self, node->address) ? "failures" : "other-failures");
    uint32_t first = query->add_path(query, query->source, NULL);
    pp_protect(query, first, (uint32_t)failures, PP_MAX_HEADERS);
    return first;
}

static void reconfigure(struct pp_module *self)
{
    pp_routes_refresh(self);
}

static const struct pp_option options[] = {
    {"switches", PP_OPTION_ADDRESSES},
    {"failures", PP_OPTION_INT, .max = PP_MAX_FAILURES, .default_int = 3},
    {"other-failures", PP_OPTION_INT, .max = PP_MAX_FAILURES, .default_int = 1},
    {0},
};
static const struct pp_policy policy = {sizeof policy, build};
static const struct pp_service provides[] = {{PP_SERVICE_POLICY, PP_POLICY_VERSION, &policy}, {0}};

PP_MODULE(.name = "policy-per-destination", .summary = "More protection for named switches",
          .options = options, .provides = provides, .reconfigure = reconfigure);
