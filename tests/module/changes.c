/* Reloads and drains. */
#include "bench.h"

TEST(a_module_that_is_loaded_late_catches_up_and_leaves_no_trace)
{
    begin(UNIFORM, SIMPLE);
    const char *before = format("%s", pp_harness_flows(sw_of(4)));
    ck_assert(reload(UNIFORM "module bfd {}\nmodule itd {}"));
    assert_contains(pp_harness_flows(sw_of(4)), "table=44");
    ck_assert_str_eq(pp_setting_get(test_module, sw_of(4), "eth1", "bfd", "enable"), "true");
    size_t bundles = pp_harness_bundles(sw_of(4));
    ck_assert(reload(UNIFORM));
    ck_assert_uint_eq(pp_harness_bundles(sw_of(4)), bundles + 1);
    ck_assert_uint_eq(strlen(pp_harness_flows(sw_of(4))), strlen(before));
    ck_assert_ptr_null(pp_setting_get(test_module, sw_of(4), "eth1", "bfd", "enable"));
    ck_assert_ptr_null(pp_harness_command("bfd"));
}
END_TEST

TEST(another_policy_takes_over)
{
    begin(ROUTING_MODULES "module policy-uniform { first-hop = 0  other-hops = 0 }", "0-1 1-2 2-0");
    ck_assert_str_eq(text_at(row_of(1), "protection"), "partial");
    ck_assert(reload(ROUTING_MODULES "module policy-topology-aware {}"));
    ck_assert_str_eq(text_at(row_of(1), "protection"), "full");
}
END_TEST

static const char *const bad_reloads[][2] = {
    {ROUTING_MODULES "module itd {}", "needs a module that provides route-policy"},
    {UNIFORM "module itd {}\nmodule nonesuch {}", "no nonesuch.so"},
    {ROUTING_MODULES "module itd {}\nmodule policy-topology-aware {}\nmodule probe { refuse = 1 }",
     "probe did not start"},
    {UNIFORM "address = 10.77.0.1", "address has changed"},
};

TEST_EACH(a_reload_that_fails_changes_nothing, PP_COUNT(bad_reloads))
{
    begin(UNIFORM "module restoration {}", SIMPLE);
    const char *modules = pp_harness_command("modules");
    size_t bundles = all_bundles();
    ck_assert(!reload(bad_reloads[_i][0]));
    assert_contains(pp_harness_log(), bad_reloads[_i][1]);
    ck_assert_str_eq(pp_harness_command("modules"), modules);
    ck_assert_uint_eq(all_bundles(), bundles);
    cut(6, 7);
    pp_harness_advance(100);
    ck_assert_str_eq(pp_harness_path(7, false), "0 1 5 4 7");
}
END_TEST

TEST(a_drain_moves_what_it_can_and_names_the_rest)
{
    begin(UNIFORM "switch \"10.77.1.6\" { name = ridge }", SIMPLE " 6-9");
    assert_contains(pp_harness_command("drain ridge"), "\"dependants\": [\"10.77.1.9\"]");
    ck_assert_str_eq(pp_harness_path(7, true), "7 4 5 1 0");
    pp_harness_network("6-3");
    ck_assert(link_of(6, 3)->held);
    assert_contains(pp_harness_command("drain 10.77.1.5 10.77.1.1"), "\"dependants\": []");
    ck_assert_str_eq(pp_harness_path(5, false), "0 1 2 3 8 4 5");
    ck_assert(!pp_harness_command("drain 10.77.1.0 ridge") &&
              !pp_harness_command("undrain 10.77.1.2"));
    ck_assert_uint_eq(json_array_size(command_json("undrain 10.77.1.6")), 1);
    pp_harness_advance(0);
    ck_assert_str_eq(pp_harness_path(7, true), "7 6 1 0");
}
END_TEST
