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

#define KEEPING UNIFORM "state-directory = state\n"
#define DRAINS "state/graph-routing.drains.json"

TEST(drains_outlive_a_restart)
{
    begin(KEEPING, SIMPLE " 1-9");
    ck_assert(pp_harness_command("drain 10.77.1.6") &&
              pp_harness_command("drain 10.77.1.9 10.77.1.1"));
    begin(KEEPING, SIMPLE);
    ck_assert_str_eq(pp_harness_path(7, true), "7 4 5 1 0");
    ck_assert_uint_eq(json_array_size(command_json("undrain 10.77.1.1 10.77.1.9")), 1);
    ck_assert_uint_eq(json_array_size(command_json("undrain 10.77.1.6")), 0);
    begin(KEEPING, SIMPLE);
    ck_assert_str_eq(pp_harness_path(7, true), "7 6 1 0");
}
END_TEST

static const char *const damage[][2] = {
    {"", "it is damaged"},
    {"{\"version\": 1, \"te", "it is damaged"},
    {"{\"version\": 1, \"text\": 7}", "it is damaged"},
    {"{\"version\": 1, \"text\": \"10.77.1.6\\nridge\\n\"}", "it is damaged"},
    {"{\"version\": 2, \"text\": \"10.77.1.6\\n\"}", "a later release"},
};

TEST_EACH(damaged_state_is_set_aside_with_a_warning, PP_COUNT(damage))
{
    run("mkdir", "state");
    write_file(DRAINS, damage[_i][0]);
    begin(KEEPING, SIMPLE);
    assert_contains(pp_harness_log(),
                    format("is set aside as " DRAINS ".damaged, because %s", damage[_i][1]));
    ck_assert_str_eq(read_file(DRAINS ".damaged"), damage[_i][0]);
    ck_assert_uint_eq(json_array_size(command_json("drain")), 0);
}
END_TEST

TEST(stored_text_comes_back_byte_for_byte_with_its_version)
{
    static const char text[] = "caf\xe9 \xc3\xa9 \"quoted\"\n\x01\xff";
    uint32_t version = 3;

    begin(KEEPING, "");
    ck_assert(pp_state_save(test_module, "notes", 2, text) &&
              !pp_state_save(test_module, "../up", 1, text));
    ck_assert_str_eq(keep(pp_state_load(test_module, "notes", &version)), text);
    ck_assert_uint_eq(version, 2);
}
END_TEST

TEST(a_state_directory_that_cannot_be_used_stops_nothing)
{
    write_file("state", "a file");
    begin(KEEPING, SIMPLE);
    assert_contains(pp_harness_log(),
                    "warning: cannot use the state-directory state: Not a directory");
    ck_assert_uint_eq(json_array_size(command_json("drain 10.77.1.6")), 1);
}
END_TEST

static const char *const titles[] = {"hill top-ridge", "ridge, hill top", "10.77.1.6 ridge",
                                     "hill top:eth2", "ridge:eth1 10.77.1.6"};

TEST_EACH(a_link_section_takes_the_names_of_switches, PP_COUNT(titles))
{
    begin(format(UNIFORM
                 "link \"%s\" { cost = 9 }\nswitch 10.77.1.1 { name = hill }\n"
                 "switch 10.77.1.6 { name = \"hill top\" }\nswitch 10.77.1.7 { name = ridge }",
                 titles[_i]),
          SIMPLE);
    ck_assert_uint_eq(link_of(6, 7)->cost, 9);
    ck_assert_uint_eq(occurrences(pp_harness_command("links"), "\"cost\": 9"), 1);
}
END_TEST
