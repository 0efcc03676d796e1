/* bfd and itd. */
#include "bench.h"

#define OVERRIDE "table=43,"

static const char *setting(unsigned a, unsigned b, const char *key)
{
    const char *value =
        pp_setting_get(test_module, sw_of(a), format("eth%u", end_of(a, b).port), "bfd", key);
    return value ? value : "unset";
}

static void report(unsigned a, unsigned b, bool up)
{
    pp_harness_set_port(end_of(a, b), true, up);
    pp_harness_set_setting(sw_of(a),
                           (struct pp_setting){format("eth%u", end_of(a, b).port), "bfd_status",
                                               "state", up ? "up" : "down"});
}

static void begin_believing(void)
{
    begin("module bfd { interval-ms = 25 }", "0-1");
    report(0, 1, true);
    report(1, 0, true);
}

TEST(bfd_is_turned_on_only_when_both_ends_have_the_override)
{
    begin("module bfd { interval-ms = 25 }", "0-1");
    pp_harness_stall(sw_of(1), true);
    pp_harness_network("1-2");
    ck_assert_str_eq(setting(2, 1, "enable"), "unset");
    pp_harness_stall(sw_of(1), false);
    for (unsigned end = 1; end <= 2; end++) {
        ck_assert_str_eq(setting(end, 3 - end, "enable"), "true");
        ck_assert_str_eq(setting(end, 3 - end, "min_tx"), "25");
        ck_assert_str_eq(setting(end, 3 - end, "min_rx"), "25");
    }
}
END_TEST

TEST(a_session_that_is_starting_is_no_failure)
{
    begin("module bfd {}", "0-1");
    report(0, 1, false);
    report(1, 0, false);
    report(0, 1, true);
    assert_contains(pp_harness_flows(sw_of(0)), OVERRIDE);
    assert_contains(pp_harness_command("bfd"), "starting");
    report(1, 0, true);
    assert_lacks(pp_harness_flows(sw_of(0)), OVERRIDE);
    ck_assert_uint_eq(pp_harness_event_count(PP_EVENT_LINK_DOWN), 0);
}
END_TEST

TEST(a_session_that_never_comes_up_is_turned_off_and_tried_again_later)
{
    begin("module bfd {}", "0-1");
    report(0, 1, false);
    report(1, 0, false);
    pp_harness_advance(16000);
    assert_contains(pp_harness_log(),
                    "BFD does not come up on link 10.77.1.0:eth1 to 10.77.1.1:eth1");
    ck_assert_str_eq(setting(1, 0, "enable"), "unset");
    assert_contains(pp_harness_flows(sw_of(0)), OVERRIDE);
    pp_harness_set_port(end_of(0, 1), true, true);
    pp_harness_set_port(end_of(1, 0), true, true);
    assert_lacks(pp_harness_flows(sw_of(0)), OVERRIDE);
    assert_contains(pp_harness_command("bfd"), "off: its session does not come up");

    pp_harness_advance(301000);
    ck_assert_str_eq(setting(1, 0, "enable"), "true");
    report(0, 1, true);
    report(1, 0, true);
    assert_contains(pp_harness_command("bfd"), "\"up\"");
    ck_assert_uint_eq(pp_harness_event_count(PP_EVENT_LINK_DOWN), 0);
}
END_TEST

TEST(a_session_does_not_wait_for_ever_on_a_switch_that_confirms_nothing)
{
    begin("module bfd {}", "0-1");
    pp_harness_stall(sw_of(1), true);
    pp_harness_network("1-2");
    pp_harness_advance(40000);
    assert_contains(pp_harness_log(), "a switch of it has not confirmed its flows");
    assert_lacks(pp_harness_flows(sw_of(2)), OVERRIDE);
}
END_TEST

TEST(either_end_can_report_a_failure)
{
    begin_believing();
    for (unsigned end = 0; end < 2; end++) {
        report(end, !end, false);
        assert_contains(pp_harness_command("links"), "BFD is down");
        assert_lacks(pp_harness_flows(sw_of(end)), OVERRIDE);
        report(end, !end, true);
        ck_assert(link_of(0, 1)->up);
    }
}
END_TEST

TEST(a_switch_that_comes_back_with_an_empty_database_starts_again)
{
    begin_believing();
    report(0, 1, false);
    pp_harness_disconnect(sw_of(1));
    pp_harness_set_setting(sw_of(1), (struct pp_setting){"eth1", "bfd", "enable", NULL});
    pp_harness_connect("10.77.1.1", false, 1);
    pp_link_seen(test_module, end_of(0, 1), end_of(1, 0));
    assert_contains(pp_harness_flows(sw_of(0)), OVERRIDE);
    ck_assert(link_of(0, 1)->up);
    ck_assert_str_eq(setting(1, 0, "enable"), "true");
}
END_TEST

TEST(itd_follows_its_timeout_and_warns_when_it_cannot_work)
{
    begin("module itd { timeout-s = 7 }", "0-1");
    assert_contains(pp_harness_flows(sw_of(1)), "hard_timeout=7");
    assert_contains(pp_harness_log(), "add module cadv");
}
END_TEST
