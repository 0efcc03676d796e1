/* What must hold on any network. Each run's number is its seed. */
#include "bench.h"

#include <periplus/routing.h>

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

/* A ring, with a few chords and spurs, and some switches whose ring ports need escapes. */
static unsigned begin_rural(const char *policy, unsigned ring, unsigned extras)
{
    unsigned count = ring;
    const char *edges = "";

    for (unsigned extra = 0; extra < extras; extra++) {
        unsigned at = below(ring);
        for (unsigned links = extra % 3 ? 1 : 13; links--;)
            edges = format("%s %u-%u", edges, at, count);
        count++;
    }
    for (unsigned node = 0; node < ring; node++)
        edges = format("%s %u-%u", edges, node, (node + 1) % ring);
    for (unsigned chord = 0; chord < extras / 2; chord++) {
        unsigned at = below(ring);
        edges = format("%s %u-%u", edges, at, (at + 2 + below(ring / 5)) % ring);
    }
    begin(format(ROUTING_MODULES "%s", policy), edges);
    return count;
}

TEST_EACH(long_rings_survive_every_single_failure, 9)
{
    seed = (unsigned)_i;
    unsigned count =
        begin_rural(policies[_i % PP_COUNT(policies)],
                    _i < 2 ? 60 + 40 * (unsigned)_i : 40 + below(30), _i < 2 ? 0 : below(9));
    unsigned items = count + link_count();
    unsigned with_runs = 0;

    for (unsigned node = 1; node < count; node++)
        ck_assert_str_ne(text_at(row_of(node), "protection"), "partial");
    for (unsigned node = 1 + below(7); node < count; node += 7) {
        with_runs += strstr(pp_harness_command(format("route 10.77.1.%u", node)), "\"ee") != NULL;
        for (unsigned item = 1; item < items; item++)
            assert_survived(node, item, item, count);
    }
    ck_assert_uint_gt(with_runs, 0);
}
END_TEST

static char *all_routes(unsigned count)
{
    char *text = "";

    for (unsigned node = 1; node < count; node++)
        text = format("%s%s\n", text, pp_harness_command(format("route 10.77.1.%u", node)));
    return text;
}

static void change_at_random(unsigned *count)
{
    const struct pp_link *link = pp_link_at(test_module, 0, below(link_count()));
    unsigned node = below(*count);
    struct pp_endpoint port = link->a;

    switch (below(8)) {
    case 0:
        pp_harness_network(format("%u-%u", node, (node + 1 + below(*count - 1)) % *count));
        break;
    case 1:
        pp_harness_network(format("%u-%u", node, (*count)++));
        break;
    case 2:
        pp_link_seen(test_module, port, pp_harness_add_port(sw_of(node), NULL));
        break;
    case 3:
        pp_link_cost(test_module, link->id, below(6));
        break;
    case 4:
        pp_link_hold(test_module, link->id, link->held ? NULL : "the test holds it");
        break;
    case 5:
        pp_link_silent(test_module, link->id);
        break;
    default:
        for (size_t i = 0; (link = pp_link_at(test_module, 0, i)); i++)
            if (!link->up && below(2))
                pp_link_seen(test_module, link->a, link->b);
    }
}

TEST_EACH(routes_that_follow_each_change_are_those_of_a_full_computation, 12)
{
    seed = (unsigned)_i;
    unsigned count = begin_random(
        format("%s\nmodule restoration { hold-s = 0 }", policies[_i % PP_COUNT(policies)]), 30);

    for (int step = 0; step < 25; step++) {
        for (unsigned changes = 1 + below(3); changes--;)
            change_at_random(&count);
        pp_harness_advance(100);
        const char *incremental = all_routes(count);
        pp_routes_refresh(test_module);
        pp_harness_advance(0);
        ck_assert_msg(!strcmp(all_routes(count), incremental), "they differ at step %d", step);
    }
}
END_TEST

static long rerouted(void)
{
    const json_t *rows = command_json("counters");

    for (size_t i = 0; i < json_array_size(rows); i++)
        if (!strcmp(text_at(json_array_get(rows, i), "counter"), "switches-rerouted"))
            return number_at(json_array_get(rows, i), "value");
    return 0;
}

/* Twenty triangles, each behind a switch of its own. */
TEST(a_failure_has_only_the_routes_near_it_computed_again)
{
    const char *edges = "";

    for (unsigned first = 1; first < 80; first += 4)
        edges = format("%s 0-%u %u-%u %u-%u %u-%u %u-%u", edges, first, first, first + 1, first + 1,
                       first + 2, first + 2, first + 3, first + 3, first + 1);
    begin(PROTECTING_MODULES "module restoration {}", edges);
    long before = rerouted();
    cut(2, 3);
    pp_harness_advance(100);
    ck_assert_str_eq(pp_harness_path(3, false), "0 1 2 4 3");
    ck_assert_int_le(rerouted() - before, 4);
}
END_TEST
