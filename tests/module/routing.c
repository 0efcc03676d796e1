/* graph-routing, and the policies' particular choices. */
#include "bench.h"

#include <periplus/pipeline.h>

static const char *symbols_of(unsigned number, const char *direction, size_t branch)
{
    return text_at(
        json_array_get(json_object_get(json_object_get(route_of(number), direction), "branches"),
                       branch),
        "symbols");
}

TEST(simple_is_encoded_as_documented)
{
    begin(UNIFORM, SIMPLE);
    ck_assert_str_eq(pp_harness_path(7, true), "7 6 1 0");
    ck_assert_str_eq(symbols_of(7, "up", 0), "e122211d1d");
    ck_assert_str_eq(symbols_of(7, "up", 1), "211d");
    assert_contains(pp_harness_flows(sw_of(7)), "set_field:0xd112221e->nsh_c1");
}
END_TEST

TEST(a_switch_is_managed_only_when_it_and_the_root_have_confirmed)
{
    begin(UNIFORM, "0-1");
    pp_harness_stall(sw_of(0), true);
    pp_harness_network("1-2");
    ck_assert_str_eq(text_at(row_of(2), "waiting"), "its route is not yet in the root");
    pp_harness_stall(sw_of(2), true);
    pp_harness_stall(sw_of(0), false);
    pp_harness_advance(0);
    ck_assert_str_eq(text_at(row_of(2), "state"), "managed");

    pp_harness_stall(sw_of(2), true);
    pp_harness_connect("10.77.1.2", false, 40001);
    mend(1, 2);
    pp_harness_advance(0);
    ck_assert_str_eq(text_at(row_of(2), "state"), "joining");
    pp_harness_stall(sw_of(2), false);
    ck_assert_str_eq(text_at(row_of(2), "state"), "managed");
}
END_TEST

TEST(a_new_link_is_used_with_no_other_modules_help_but_a_failure_moves_nothing)
{
    begin(UNIFORM, "0-1 1-2 2-3");
    pp_harness_network("0-3");
    ck_assert_str_eq(pp_harness_path(3, false), "0 3");
    size_t bundles = all_bundles();
    cut(0, 3);
    pp_harness_advance(60000);
    ck_assert_uint_eq(all_bundles(), bundles);
}
END_TEST

TEST(a_switch_with_no_known_link_says_so)
{
    begin(UNIFORM, "0-1 2-3");
    ck_assert_str_eq(text_at(row_of(2), "waiting"), "no path to it is known");
    ck_assert_ptr_null(pp_harness_command("route 10.77.1.2"));
    assert_contains(pp_harness_log(), "10.77.1.2 has no route yet");
}
END_TEST

static const char *chain(unsigned links)
{
    const char *edges = "";
    for (unsigned node = 0; node < links; node++)
        edges = format("%s %u-%u", edges, node, node + 1);
    return edges;
}

TEST(a_path_too_long_for_the_headers_is_named)
{
    begin(UNIFORM, chain(193));
    ck_assert_str_eq(text_at(row_of(192), "state"), "managed");
    ck_assert_str_eq(text_at(row_of(193), "waiting"), "its path is too long for six headers");
}
END_TEST

TEST(protection_says_what_is_missing_and_why)
{
    begin(ROUTING_MODULES "module policy-uniform { other-hops = 0 }",
          "0-1 1-2 2-0 2-3 1-4 4-5 5-1");
    ck_assert_str_eq(text_at(row_of(1), "protection"), "full");
    ck_assert_str_eq(text_at(row_of(3), "protection"), "partial");
    ck_assert_str_eq(text_at(row_of(4), "exposure"),
                     "the policy gives no way round link 10.77.1.1-10.77.1.4");
    begin(UNIFORM, "0-1 1-2 2-0 2-3");
    ck_assert_str_eq(text_at(row_of(3), "protection"), "limited");
    assert_contains(text_at(row_of(3), "exposure"), "the network has no way round");
    begin(UNIFORM, format("%s 140-0", chain(140)));
    assert_contains(text_at(row_of(70), "exposure"), "the headers have no room");
    ck_assert_int_le(number_at(json_object_get(route_of(70), "down"), "header_bytes"),
                     (long)PP_MAX_HEADERS * PP_HEADER_BYTES);
}
END_TEST

static const char *const faults[][2] = {
    {"unknown", "unknown link"},       {"loop", "it has a loop"}, {"short", "stops short"},
    {"circular", "alternatives loop"}, {"huge", "too large"},     {"none", "gave no path"},
};

TEST_EACH(a_faulty_tree_is_reported_and_replaced, PP_COUNT(faults))
{
    begin(format(ROUTING_MODULES "module policy-faulty { fault = %s }", faults[_i][0]),
          "0-1 1-2 2-3 3-0");
    assert_contains(pp_harness_log(), "warning: policy-faulty: its tree");
    assert_contains(pp_harness_log(), faults[_i][1]);
    ck_assert_str_eq(pp_harness_path(2, false), "0 1 2");
    ck_assert_str_eq(text_at(row_of(2), "state"), "managed");
}
END_TEST

TEST(costs_choose_the_path_and_follow_a_reload)
{
    begin(UNIFORM "link \"10.77.1.7 10.77.1.6\" { cost = 3 }", SIMPLE);
    ck_assert_str_eq(pp_harness_path(7, false), "0 1 5 4 7");
    ck_assert(pp_harness_reload(
        format(UNIFORM "link \"10.77.1.1:eth3\" { cost = 9 }\nmodule-path = {\"%s\"}",
               built("tests/modules"))));
    pp_harness_advance(0);
    ck_assert_str_eq(pp_harness_path(7, false), "0 1 6 7");
    ck_assert_str_eq(pp_harness_path(5, true), "5 4 7 6 1 0");
}
END_TEST

TEST(a_risk_group_counts_as_one_failure)
{
    const char *tower = "link \"10.77.1.1 10.77.1.5\" { risk-groups = {\"tower\"} }\n"
                        "link \"10.77.1.4-10.77.1.7\" { risk-groups = {\"duct\", \"tower\"} }\n";
    for (int told = 0; told < 2; told++) {
        struct failures failures = {0};
        begin(format(ROUTING_MODULES "module policy-per-destination {}\n%s", told ? tower : ""),
              SIMPLE);
        failures.links[pp_harness_link(1, 5)] = failures.links[pp_harness_link(4, 7)] = true;
        ck_assert_int_eq(walk_encoded(4, "down", &failures, NULL), told);
        ck_assert_int_eq(walk_encoded(4, "up", &failures, NULL), told);
    }
}
END_TEST

TEST(named_switches_survive_more_than_the_rest)
{
    begin(ROUTING_MODULES "module policy-per-destination { switches = {\"10.77.1.1\"} }",
          "0-1 0-1 0-1 0-1 0-2 0-2 0-2 0-2");
    struct failures failures = {.links = {[1] = true, true, true, false, true, true}};
    ck_assert(walk_encoded(1, "down", &failures, NULL) && walk_encoded(1, "up", &failures, NULL));
    ck_assert(!walk_encoded(2, "down", &failures, NULL));
}
END_TEST

TEST(the_budget_limits_double_failures_and_never_single_ones)
{
    for (long budget = 1; budget <= 3; budget += 2) {
        begin(
            format(ROUTING_MODULES "module policy-topology-aware { header-budget = %ld }", budget),
            B4);
        long bytes = number_at(json_object_get(route_of(12), "down"), "header_bytes");
        ck_assert_int_eq(bytes, (budget == 1 ? 2 : 3) * (long)PP_HEADER_BYTES);
        ck_assert_str_eq(text_at(row_of(12), "protection"), "limited");
    }
}
END_TEST

TEST(a_forgotten_switch_leaves_no_route_link_or_drain)
{
    begin(UNIFORM, "0-1 1-2");
    command_json("drain 10.77.1.2");
    pp_harness_disconnect(sw_of(2));
    assert_contains(pp_harness_flows(sw_of(0)), "10.77.1.2");
    command_json("forget 10.77.1.2");
    pp_harness_advance(100);
    assert_lacks(pp_harness_flows(sw_of(0)), "10.77.1.2");
    ck_assert_uint_eq(json_array_size(command_json("links")), 1);
    ck_assert_uint_eq(json_array_size(command_json("drain")), 0);
    ck_assert_uint_eq(json_array_size(command_json("protection")), 1);
}
END_TEST
