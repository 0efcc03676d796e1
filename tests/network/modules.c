/* Modules of third parties, good and bad, on real switches. */
#include "survey.h"
#include "traffic.h"

#include "support/cookies.h"

#include <periplus/memory.h>

#include <signal.h>

#define CORE ROUTING_MODULES "module cadv {}\nstate-directory = state\nmodule-timeout-s = 2\n"
#define POLICY "module policy-topology-aware {}\n"

static const char *with_fixtures(const char *config)
{
    return format("%s\nmodule-path = {\"%s\"}", config, built("tests/modules"));
}

static const char *const fatal_faults[][2] = {
    {"crash", "crashed"}, {"hang", "hung"}, {"exit", "called exit()"}};

TEST(a_policy_that_takes_the_controller_down_is_named_and_not_run_again)
{
    rig_boot("0-1 1-2", with_fixtures(CORE POLICY), WITH_AGENT);
    for (size_t i = 0; i < PP_COUNT(fatal_faults); i++) {
        const char *bad =
            with_fixtures(format(CORE "module policy-faulty { fault = %s }", fatal_faults[i][0]));
        controller_write_config(bad);
        ctl("reload", "--confirm", "3600");
        controller_await_end();
        assert_contains(controller_log(),
                        format("module policy-faulty has %s", fatal_faults[i][1]));
        ck_assert(in_touch(2));
        rig_start_controller(bad);
        assert_contains(
            controller_log(),
            format("the last run ended because module policy-faulty %s", fatal_faults[i][1]));
        await(network_is_whole() && in_touch(2));
    }
}
END_TEST

TEST(the_controller_goes_on_answering_while_a_drain_is_computed)
{
    rig_boot("0-1 1-2 2-3 3-4 4-0 0-5 0-6 0-7 0-8 0-9",
             with_fixtures(ROUTING_MODULES "module cadv {}\nmodule policy-faulty { fault = slow }"),
             WITH_AGENT);
    await_calm();
    write_file("be-slow", "");
    pid_t drain = process_start((struct launch){
        ARGV(built("bin/periplusctl"), "-s", "control", "--json", "drain", "10.77.1.1"),
        .out = "drained"});

    await(strstr(controller_log(), "it is drained"));
    assert_contains(ctl("modules").out, "policy-faulty");
    assert_that(!*read_file("drained"));
    unlink("be-slow");
    ck_assert_int_eq(process_wait(drain), 0);
    assert_contains(read_file("drained"), "\"dependants\": []");
    ck_assert_str_eq(path_of(2, "down"), "0 4 3 2");
}
END_TEST

TEST(after_a_restart_a_set_leaves_alone_the_flows_of_another_with_a_like_cookie)
{
    const char *names[2];

    find_colliding_sets(names);
    rig_boot(
        "0-1",
        with_fixtures(format(CORE POLICY "module sets { names = {%s, %s} }", names[0], names[1])),
        WITH_AGENT);
    controller_stop(SIGKILL);
    rig_start_controller(with_fixtures(
        format(CORE POLICY "rediscovery-s = 3600\nmodule sets { names = {%s} }", names[0])));
    await(network_is_whole());
    ck_assert_uint_eq(occurrences(flows_of(0), "table=129"), 2);
}
END_TEST

/* On a shared segment a graph's frames go to the neighbour's own address, so a wrong one is lost.
 */
TEST(a_detector_may_use_the_temporary_registers_and_a_sectors_port_may_be_removed)
{
    rig_wire("0-1 0-2");
    rig_share_segment((int[]){1, 2, 3, 4}, 4);
    rig_boot("3-4",
             with_fixtures(CORE POLICY
                           "module restoration {}\nmodule sets { names = {a}  scribble = 1 }"),
             WITH_AGENT);
    await_calm();
    ck_assert_str_eq(path_of(3, "down"), "0 1 3");
    assert_that(in_touch(3) && in_touch(4));

    rig_stop_agent(1);
    on(1, "ovs-vsctl", "del-port", rig_link(1, 3)->name);
    await(occurrences(controller_log(), "its port was removed") == 3);
    await(in_touch(3) && !strcmp(path_of(3, "down"), "0 2 3"));
}
END_TEST

static bool shortcut_is_protected(void)
{
    const json_t *routes = ask("shortcut");

    return number_at(json_array_get(routes, 0), "protected_hops") == 1 &&
           number_at(json_array_get(routes, 1), "protected_hops") == 1;
}

TEST(a_route_between_two_switches_fails_over_with_no_controller)
{
    rig_boot("0-1 1-2 2-3 3-1",
             with_fixtures(CORE POLICY "module shortcut { ends = {10.77.1.2, 10.77.1.3} }"),
             WITH_AGENT);
    await(shortcut_is_protected());
    await_calm();
    ck_assert_int_eq(kill(controller_pid(), SIGSTOP), 0);
    link_set_silent(rig_link(0, 1), true);
    ck_assert(reaches(2, 3) && reaches(3, 2));
    link_set_carrier(rig_link(2, 3), false);
    eventually(PATIENCE_S, reaches(2, 3) && reaches(3, 2), "the route has not failed over");
    ck_assert_int_eq(kill(controller_pid(), SIGCONT), 0);
}
END_TEST

TEST(the_released_configuration_and_example_policy_run_a_network)
{
    char *config = read_file(source_path("tests/released/periplus.conf"));

    *strstr(config, "control-socket") = '#';
    rig_boot("0-1 1-2 2-0", with_fixtures(config), WITH_AGENT);
    await(in_touch(1) && !strcmp(path_of(1, "down"), "0 1"));
    *strstr(config, "\nmodule policy-topology-aware") = '#';
    assert_that(
        !controller_reload(
             with_fixtures(format(
                 "%s\nmodule policy-frugal {}\nlink \"10.77.1.0 10.77.1.1\" { tags = {costly} }",
                 config)))
             .status);
    await(in_touch(1) && !strcmp(path_of(1, "down"), "0 2 1"));
}
END_TEST
