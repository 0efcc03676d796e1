/* bfd with no interval-ms, on one link whose sessions the test plays. */
#include "bench.h"

#define TUNED "module bfd {}\n"
#define KEEPING TUNED "state-directory = state\n"

enum {
    STEP_MS = 500,
    MINUTE_MS = 60000,
    HOUR_MS = 60 * MINUTE_MS,
    SESSIONS = 3,
};

static const char *const interfaces[SESSIONS] = {"eth1", "bfd:1:witness", "bfd:1:trial"};
static unsigned flap_counts[SESSIONS];

static const char *setting(unsigned end, size_t session, const char *key)
{
    const char *value = pp_setting_get(test_module, sw_of(end), interfaces[session], "bfd", key);
    return value ? value : "";
}

/* 0 while it is off. */
static long detection_ms(size_t session)
{
    const char *multiplier = setting(0, session, "mult");
    return strtol(setting(0, session, "min_rx"), NULL, 10) *
           (*multiplier ? strtol(multiplier, NULL, 10) : 3);
}

static void set_up(size_t session, bool up)
{
    char count[16];

    if (flap_counts[session] % 2 == up)
        return;
    snprintf(count, sizeof count, "%u", ++flap_counts[session]);
    for (unsigned end = 0; end < 2; end++) {
        if (!session)
            pp_harness_set_port(end_of(end, !end), true, up);
        pp_harness_set_setting(sw_of(end), (struct pp_setting){interfaces[session], "bfd_status",
                                                               "flap_count", count});
        pp_harness_set_setting(sw_of(end), (struct pp_setting){interfaces[session], "bfd_status",
                                                               "state", up ? "up" : "down"});
    }
}

static void be_calm(uint64_t ms)
{
    for (uint64_t passed = 0; passed < ms; passed += STEP_MS) {
        for (size_t session = 0; session < SESSIONS; session++)
            set_up(session, detection_ms(session) != 0);
        pp_harness_advance(STEP_MS);
    }
}

static void fall_silent(long ms)
{
    for (size_t session = 0; session < SESSIONS; session++)
        if (detection_ms(session) <= ms)
            set_up(session, false);
    pp_harness_advance(1000);
}

static void stall_for(uint64_t ms, long stall_ms, uint64_t every_ms)
{
    for (uint64_t passed = 0; passed < ms; passed += every_ms) {
        be_calm(every_ms - 1000);
        fall_silent(stall_ms);
    }
    be_calm(2000);
}

static size_t failures(void)
{
    return pp_harness_event_count(PP_EVENT_LINK_DOWN);
}

static void begin_afresh(const char *config)
{
    memset(flap_counts, 0, sizeof flap_counts);
    begin(config, "0-1");
}

TEST(a_link_begins_wide_and_a_cable_soon_earns_the_floor)
{
    begin_afresh(TUNED);
    be_calm(15000);
    ck_assert_int_eq(detection_ms(0), 240);
    be_calm(15000);
    ck_assert_int_eq(detection_ms(0), 30);
    ck_assert_int_eq(detection_ms(2), 0);
    assert_contains(pp_harness_command("links"), "\"detect_ms\": 30");
}
END_TEST

TEST(a_cable_that_had_a_bad_start_soon_gets_another_try_at_the_floor)
{
    begin_afresh(TUNED);
    stall_for(20000, 35, 5000);
    be_calm(MINUTE_MS);
    ck_assert_int_eq(detection_ms(0), 160);
    be_calm(6 * (uint64_t)MINUTE_MS);
    ck_assert_int_eq(detection_ms(0), 30);
}
END_TEST

static const long stalls_ms[] = {35, 50, 70, 100, 130, 155, 230, 290, 450};

TEST_EACH(a_link_that_stalls_settles_a_little_above_its_stalls, PP_COUNT(stalls_ms))
{
    begin_afresh(TUNED);
    stall_for(3 * (uint64_t)HOUR_MS, stalls_ms[_i], 15000);
    ck_assert_int_gt(detection_ms(0), stalls_ms[_i]);
    ck_assert_int_le(detection_ms(0), 2 * stalls_ms[_i] + 20);
    ck_assert_uint_eq(failures(), stalls_ms[_i] >= 240);
}
END_TEST

TEST(one_false_alarm_widens_a_link_and_it_tightens_again_when_it_recovers)
{
    begin_afresh(TUNED);
    be_calm(MINUTE_MS);
    stall_for(10 * (uint64_t)MINUTE_MS, 100, 5000);
    ck_assert_uint_eq(failures(), 1);
    ck_assert_int_eq(detection_ms(0), 160);
    assert_contains(pp_harness_log(), "its last failure was a false alarm");
    be_calm(HOUR_MS);
    ck_assert_int_eq(detection_ms(0), 30);
}
END_TEST

TEST(stalls_that_are_rarer_than_a_trial_cause_ever_fewer_alarms)
{
    begin_afresh(TUNED);
    stall_for(HOUR_MS, 50, 3 * (uint64_t)MINUTE_MS);
    size_t at_first = failures();
    stall_for(3 * (uint64_t)HOUR_MS, 50, 3 * (uint64_t)MINUTE_MS);
    ck_assert(at_first >= 1 && at_first <= 6);
    ck_assert_uint_eq(failures(), at_first);
}
END_TEST

TEST(real_failures_change_nothing)
{
    begin_afresh(TUNED);
    be_calm(MINUTE_MS);
    stall_for(MINUTE_MS, 500, 3000);
    ck_assert_uint_eq(failures(), 20);
    ck_assert_int_eq(detection_ms(0), 30);
}
END_TEST

TEST(a_link_whose_shadows_never_come_up_stays_wide)
{
    begin_afresh(TUNED);
    set_up(0, true);
    pp_harness_advance(HOUR_MS);
    ck_assert_int_eq(detection_ms(0), 240);
}
END_TEST

TEST(what_was_learned_outlives_the_controller_and_the_switches_databases)
{
    begin_afresh(KEEPING);
    stall_for(MINUTE_MS, 290, 5000);
    ck_assert_int_eq(detection_ms(0), 480);
    begin_afresh(KEEPING);
    ck_assert_int_eq(detection_ms(0), 480);

    pp_harness_stop();
    write_file("state/bfd.links.json", "{\"version\": 1, \"text\": \"10.77.1.0 nonsense\\n\"}");
    begin_afresh(KEEPING);
    ck_assert_int_eq(detection_ms(0), 240);
    assert_contains(pp_harness_log(), "a line of it describes no link");
}
END_TEST

static const struct {
    const char *config;
    long detection_ms;
} fixed[] = {
    {"module bfd { interval-ms = 25 }", 75},
    {TUNED "link 10.77.1.1 { detect-ms = 100 }", 100},
    {"module bfd { interval-ms = 25 }\nlink 10.77.1.1 { detect-ms = 3000 }", 3000},
};

TEST_EACH(the_configuration_fixes_a_time_and_then_there_are_no_shadows, PP_COUNT(fixed))
{
    begin_afresh(TUNED);
    be_calm(MINUTE_MS);
    assert_contains(pp_harness_flows(sw_of(0)), "udp_dst=3784");
    ck_assert(reload(fixed[_i].config));
    stall_for(MINUTE_MS, 200, 5000);
    ck_assert_int_eq(detection_ms(0), fixed[_i].detection_ms);
    ck_assert_ptr_null(pp_setting_get(test_module, sw_of(0), interfaces[1], "external_ids",
                                      "periplus-patch-owner"));
    assert_lacks(pp_harness_flows(sw_of(0)), "udp_dst=3784");
}
END_TEST

static bool accepts(const char *filter, const char *destination)
{
    return !*filter || !strcmp(filter, *destination ? destination : "00:23:20:00:00:01");
}

/* The two switches never change at one moment, so each must also suit the other's last settings. */
TEST(a_session_of_the_first_release_moves_to_aliases_without_a_gap)
{
    const char *filters[2] = {"00:23:20:00:00:01", "00:23:20:00:00:01"};
    const char *destinations[2] = {"", ""};

    begin_afresh("");
    for (unsigned end = 0; end < 2; end++) {
        pp_harness_set_setting(sw_of(end), (struct pp_setting){"eth1", "bfd", "enable", "true"});
        pp_harness_set_setting(
            sw_of(end), (struct pp_setting){"eth1", "bfd", "bfd_remote_dst_mac", filters[end]});
        pp_harness_set_setting(sw_of(end),
                               (struct pp_setting){"eth1", "external_ids",
                                                   "periplus-owner:bfd:bfd_remote_dst_mac", "bfd"});
    }
    set_up(0, true);
    ck_assert(reload("module bfd { interval-ms = 10 }"));
    for (int step = 0; step < 30; step++, pp_harness_advance(STEP_MS)) {
        for (unsigned end = 0; end < 2; end++)
            ck_assert(accepts(setting(end, 0, "bfd_remote_dst_mac"), destinations[!end]) &&
                      accepts(filters[end], setting(!end, 0, "bfd_local_dst_mac")));
        for (unsigned end = 0; end < 2; end++) {
            filters[end] = format("%s", setting(end, 0, "bfd_remote_dst_mac"));
            destinations[end] = format("%s", setting(end, 0, "bfd_local_dst_mac"));
        }
    }
    ck_assert_str_eq(destinations[0], setting(1, 0, "bfd_local_src_mac"));
    ck_assert_str_eq(destinations[0], filters[1]);
    assert_contains(destinations[0], "02:50:50:");
}
END_TEST
