/* Reloads that would do harm, and modules that take the controller down. */
#include "peer.h"

#include "support/networks.h"

#include <periplus/memory.h>

#include <arpa/inet.h>
#include <signal.h>

static const char *const cutting_off[][2] = {
    {"", "since it loads no module;"},
    {"module cadv {}", "since it loads no module that routes"},
    {BASIC_MODULES "allow = {127.77.9.9}", "since the list allow leaves out every switch"},
};

TEST_EACH(a_reload_that_cuts_every_switch_off_must_be_forced, PP_COUNT(cutting_off))
{
    start_on_loopback(BASIC_MODULES);
    peer_join(1);
    peer_join(2);
    struct outcome outcome = reload_on_loopback(cutting_off[_i][0]);

    ck_assert_int_eq(outcome.status, 1);
    assert_contains(outcome.err, cutting_off[_i][1]);
    ck_assert_int_eq(kill(controller_pid(), SIGHUP), 0);
    await(occurrences(controller_log(), "would cut every switch off") == 2);
    ck_assert_uint_eq(json_array_size(ask("modules")), 4);
    ck_assert_int_eq(ctl("reload", "--force").status, 0);
}
END_TEST

static const char *const doubtful[][2] = {
    {"", "warning: the configuration loads no module, so every switch but the root is cut off"},
    {"module graph-routing {}\nmodule policy-uniform {}",
     "warning: module bootstrap is not loaded"},
    {BASIC_MODULES "switch 10.78.0.1 { name = a }",
     "site.conf:5: switch \"10.78.0.1\" matches nothing"},
    {BASIC_MODULES "link \"10.77.0.1 10.7.0.2\" { cost = 2 }",
     "site.conf:5: link \"10.77.0.1 10.7.0.2\" matches nothing"},
};

TEST_EACH(check_warns_of_what_is_valid_but_hardly_meant, PP_COUNT(doubtful))
{
    write_file("site.conf", doubtful[_i][0]);
    struct outcome outcome = run(built("bin/periplusd"), "-c", "site.conf", "--check");

    ck_assert_int_eq(outcome.status, 0);
    assert_contains(outcome.err, doubtful[_i][1]);
    write_file("site.conf", BASIC_MODULES);
    ck_assert_str_eq(run(built("bin/periplusd"), "-c", "site.conf", "--check").err, "");
}
END_TEST

TEST(sections_that_match_nothing_are_named_once_the_network_is_known)
{
    start_on_loopback(
        "rediscovery-s = 1\nswitch 127.77.0.1 { name = here }\nswitch 127.77.0.9 { name = typo }");
    peer_join(1);
    await(
        strstr(controller_log(), CONTROLLER_CONFIG ":3: switch \"127.77.0.9\" matches no switch"));
    assert_lacks(controller_log(), "\"127.77.0.1\" matches");
    ck_assert_int_eq(reload_on_loopback("link \"127.77.0.1:eht1\" { cost = 5 }").status, 0);
    assert_contains(controller_log(), ":1: link \"127.77.0.1:eht1\" matches no link");
}
END_TEST

static bool serves(const char *address)
{
    struct sockaddr_in at = {AF_INET, htons(8653), {inet_addr(address)}};
    int fd = socket(AF_INET, SOCK_STREAM, 0);
    bool connected = !connect(fd, (struct sockaddr *)&at, sizeof at);

    close(fd);
    return connected;
}

TEST(web_moves_to_its_new_address_or_the_reload_is_refused)
{
    start_on_loopback("module web { listen = \"0.0.0.0:8653\" }");
    ck_assert(serves("127.0.0.1") && serves("127.0.0.2"));
    ck_assert_int_eq(reload_on_loopback("module web { listen = \"127.0.0.1:8653\" }").status, 0);
    ck_assert(serves("127.0.0.1") && !serves("127.0.0.2"));

    struct outcome outcome =
        reload_on_loopback("module web { listen = \"127.77.255.254:6653\" }\nmodule probe {}");
    ck_assert_int_eq(outcome.status, 1);
    assert_contains(outcome.err,
                    "module web cannot use its new options: cannot listen on 127.77.255.254:6653");
    ck_assert(serves("127.0.0.1"));
    assert_lacks(ctl("modules").out, "probe");
    assert_contains(ctl("modules").out, "127.0.0.1:8653");
}
END_TEST

#define GOOD "state-directory = state\nmodule-timeout-s = 2\nmodule probe {}\n"
#define FALLING_BACK "running the last confirmed configuration in place of"

static const struct {
    const char *options, *verdict;
    bool on_trial;
} failures[] = {
    {"how = abort", "module saboteur crashed (abort)", true},
    {"how = abort  at-start = 1", "module saboteur crashed (abort)", true},
    {"how = overflow", "module saboteur crashed (segmentation fault)", false},
    {"how = hang", "module saboteur hung", true},
    {"how = hang  at-start = 1", "module saboteur hung", false},
};

TEST_EACH(after_a_module_fails_the_last_confirmed_configuration_runs, PP_COUNT(failures))
{
    const char *bad = format(GOOD "module saboteur { %s }", failures[_i].options);

    start_on_loopback(GOOD);
    peer_join(1);
    write_for_loopback(bad);
    failures[_i].on_trial ? ctl("reload", "--confirm", "3600") : ctl("reload");
    ck_assert_int_ne(controller_await_end(), 0);
    assert_contains(controller_log(), "error: module saboteur has ");

    for (size_t restarts = 1; restarts <= 2; restarts++) {
        start_on_loopback(bad);
        assert_contains(controller_log(),
                        format("the last run ended because %s", failures[_i].verdict));
        ck_assert_uint_eq(occurrences(controller_log(), FALLING_BACK), restarts);
        ck_assert(peer_answers(peer_join(1)));
        assert_lacks(ctl("modules").out, "saboteur");
        ck_assert_int_eq(controller_stop(SIGTERM), 0);
    }
    start_on_loopback(GOOD "module saboteur {}");
    assert_contains(ctl("modules").out, "saboteur");
}
END_TEST

TEST_EACH(a_reload_outlives_a_power_cut_only_if_it_was_confirmed, 2)
{
    start_on_loopback(GOOD);
    write_for_loopback(GOOD "module itd {}");
    ck_assert_int_eq(ctl("reload", "--confirm", "3600").status, 0);
    ck_assert(!_i || !ctl("confirm").status);
    controller_stop(SIGKILL);
    start_on_loopback(GOOD "module itd {}");
    ck_assert_int_eq(strstr(ctl("modules").out, "itd") != NULL, _i);
    ck_assert_int_eq(strstr(controller_log(), "module itd is not in force") != NULL, !_i);

    ck_assert_int_eq(ctl("reload").status, 0);
    controller_stop(SIGKILL);
    start_on_loopback(GOOD "module itd {}");
    assert_contains(ctl("modules").out, "itd");
}
END_TEST

TEST(a_hung_module_is_named_though_the_controller_is_killed_first)
{
    start_on_loopback(
        "state-directory = state\nmodule-timeout-s = 3600\nmodule saboteur { how = hang }");
    peer_handshake(peer_connect(1));
    eventually(PATIENCE_S, *read_file("state/crash.json"), "no suspect is noted");
    controller_stop(SIGKILL);
    start_on_loopback(GOOD);
    assert_contains(controller_log(), "the last run ended because module saboteur hung");
}
END_TEST

TEST(damaged_state_does_not_keep_the_controller_from_starting)
{
    static const char *const files[] = {"confirmed", "unconfirmed", "crash"};

    run("mkdir", "state");
    for (size_t i = 0; i < PP_COUNT(files); i++)
        write_file(format("state/%s.json", files[i]), "{\"version\": 1, \"files\": [1]}");
    start_on_loopback(GOOD);
    for (size_t i = 0; i < PP_COUNT(files); i++)
        assert_contains(controller_log(),
                        format("is set aside as state/%s.json.damaged", files[i]));
}
END_TEST
