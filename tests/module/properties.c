/* What must hold on any network. Each run's number is its seed. */
#include "bench.h"

enum {
    SEEDS = 40
};

static unsigned seed;

static unsigned below(unsigned limit)
{
    return (unsigned)((uint64_t)rand_r(&seed) * limit / (RAND_MAX + UINT64_C(1)));
}

/* Connected, with parallel links, and now and then a switch with more than twelve ports. */
static unsigned begin_random(const char *policy, unsigned most)
{
    unsigned count = 3 + below(most - 2);
    bool has_hub = below(4) == 0;
    const char *edges = "";
    for (unsigned node = 1; node < count; node++)
        edges = format("%s %u-%u", edges, below(node), node);
    for (unsigned extra = below(count) + (has_hub ? 14 : 0); extra > 0; extra--) {
        unsigned a = has_hub && extra <= 14 ? 1 : below(count);
        edges = format("%s %u-%u", edges, a, (a + 1 + below(count - 1)) % count);
    }
    begin(format(ROUTING_MODULES "%s", policy), edges);
    return count;
}

static const struct pp_link *link_of_hop(const json_t *hop)
{
    pp_switch_id from = sw_of((unsigned)strtoul(strrchr(text_at(hop, "from"), '.') + 1, NULL, 10));
    const struct pp_link *link;
    for (size_t i = 0; (link = pp_link_at(test_module, from, i)); i++)
        if (pp_near_end(link, from).port == number_at(hop, "port"))
            return link;
    ck_abort_msg("a hop uses no link");
}

static bool first_port_is_active(const json_t *path, size_t at, const struct failures *failures)
{
    const struct pp_link *link = link_of_hop(json_array_get(path, at));
    return !failures->links[link->id] && !failures->switches[number_of(link->a.sw)] &&
           !failures->switches[number_of(link->b.sw)];
}

/* The paper's Algorithm 1: on a dead port take the first alternative whose first port is active,
 * and from then on have no alternatives. */
static bool algorithm_1(const json_t *path, const struct failures *failures, char **trail)
{
    bool has_alternatives = true;
    *trail = strrchr(text_at(json_array_get(path, 0), "from"), '.') + 1;
    for (size_t at = 0; at < json_array_size(path); at++) {
        bool was_primary = has_alternatives;
        while (!first_port_is_active(path, at, failures)) {
            path = was_primary ? json_object_get(json_array_get(path, at), "alternative") : NULL;
            if (!path)
                return false;
            at = 0;
            has_alternatives = false;
        }
        *trail = format("%s %s", *trail, strrchr(text_at(json_array_get(path, at), "to"), '.') + 1);
    }
    return true;
}

static struct failures random_failures(unsigned count, unsigned spared)
{
    struct failures failures = {0};
    unsigned one_in = 3 + below(8);
    for (size_t link = 0; link < PP_COUNT(failures.links); link++)
        failures.links[link] = below(one_in) == 0;
    failures.switches[1 + below(count - 1)] = below(2);
    failures.switches[spared] = false;
    return failures;
}

TEST_EACH(walking_the_encoded_graph_gives_what_algorithm_1_gives, SEEDS)
{
    static const struct failures none;
    seed = (unsigned)_i;
    unsigned first_hop = below(4);
    unsigned count = begin_random(
        format("module policy-uniform { first-hop = %u other-hops = %u }", first_hop, below(3)),
        24);
    for (unsigned node = 1; node < count; node++) {
        for (int trial = 0; trial < 12; trial++) {
            const char *direction = trial % 2 ? "up" : "down";
            const json_t *path =
                json_object_get(json_object_get(route_of(node), direction), "path");
            struct failures failures = trial < 2 ? none : random_failures(count, node);
            char *expected;
            char *walked;
            ck_assert_int_eq(json_array_size(path), distance(node, &none));
            ck_assert_int_eq(walk_encoded(node, direction, &failures, &walked),
                             algorithm_1(path, &failures, &expected));
            ck_assert_str_eq(walked, expected);
        }
    }
}
END_TEST

/* Failures below `switches` are switches, and the rest links. */
static void fail_item(struct failures *failures, unsigned item, unsigned switches)
{
    if (item < switches)
        failures->switches[item] = true;
    else
        failures->links[item - switches + 1] = true;
}

static void assert_survived(unsigned node, unsigned first, unsigned second, unsigned switches)
{
    struct failures failures = {0};
    fail_item(&failures, first, switches);
    fail_item(&failures, second, switches);
    if (distance(node, &failures) > 0 &&
        !(walk_encoded(node, "up", &failures, NULL) && walk_encoded(node, "down", &failures, NULL)))
        ck_abort_msg("switch %u is lost to failures %u and %u", node, first, second);
}

static unsigned link_count(void)
{
    return (unsigned)json_array_size(command_json("links"));
}

static const char *const policies[] = {"module policy-uniform {}",
                                       "module policy-topology-aware {}",
                                       "module policy-per-destination {}"};

TEST_EACH(every_policy_survives_every_single_failure, SEEDS)
{
    seed = (unsigned)_i;
    unsigned count = begin_random(policies[_i % PP_COUNT(policies)], 16);
    for (unsigned node = 1, items = count + link_count(); node < count; node++) {
        ck_assert_str_ne(text_at(row_of(node), "protection"), "partial");
        for (unsigned item = 1; item < items; item++)
            assert_survived(node, item, item, count);
    }
}
END_TEST

TEST_EACH(topology_aware_survives_every_double_failure_of_a_small_network, SEEDS)
{
    seed = (unsigned)_i;
    unsigned count = _i ? begin_random("module policy-topology-aware { header-budget = 6 }", 7)
                        : (begin(ROUTING_MODULES "module policy-topology-aware {}", SIMPLE), 9);
    for (unsigned node = 1, items = count + link_count(); node < count; node++)
        for (unsigned first = 1; first < items; first++)
            for (unsigned second = first + 1; second < items; second++)
                assert_survived(node, first, second, count);
}
END_TEST
