#include "bench.h"

#define RESTORING UNIFORM "module restoration {}"

enum {
    SOON_MS = 50
};

TEST(graphs_follow_a_failure_and_a_repair)
{
    begin(RESTORING, SIMPLE);
    cut(6, 7);
    pp_harness_advance(SOON_MS);
    ck_assert_str_eq(pp_harness_path(7, false), "0 1 5 4 7");
    struct failures next = {.switches = {[5] = true}, .links = {[9] = true}};
    ck_assert(walk_encoded(7, "up", &next, NULL) && walk_encoded(7, "down", &next, NULL));
    mend(6, 7);
    pp_harness_advance(SOON_MS);
    ck_assert_str_eq(pp_harness_path(7, true), "7 6 1 0");
}
END_TEST

TEST(a_failure_that_both_ends_have_reported_is_not_waited_on)
{
    begin(UNIFORM "module restoration {}", SIMPLE);
    pp_harness_set_port(end_of(6, 7), true, false);
    pp_link_fault(test_module, link_of(6, 7)->id, "BFD is down");
    pp_harness_advance(5);
    ck_assert_str_eq(pp_harness_path(7, false), "0 1 6 7");
    pp_harness_set_port(end_of(7, 6), true, false);
    pp_harness_advance(0);
    ck_assert_str_eq(pp_harness_path(7, false), "0 1 5 4 7");
}
END_TEST

TEST(the_root_changes_first_and_unaffected_switches_not_at_all)
{
    begin(RESTORING, SIMPLE " 0-9");
    size_t far = pp_harness_bundles(sw_of(7));
    size_t aside = pp_harness_bundles(sw_of(9));
    pp_harness_stall(sw_of(0), true);
    cut(6, 7);
    pp_harness_advance(SOON_MS);
    ck_assert_uint_eq(pp_harness_bundles(sw_of(7)), far);
    pp_harness_stall(sw_of(0), false);
    ck_assert_uint_eq(pp_harness_bundles(sw_of(7)), far + 1);
    ck_assert_uint_eq(pp_harness_bundles(sw_of(9)), aside);
}
END_TEST

TEST(a_switch_that_is_cut_off_keeps_its_graphs)
{
    begin(RESTORING, "0-1 1-2");
    cut(1, 2);
    pp_harness_advance(SOON_MS);
    ck_assert_str_eq(pp_harness_path(2, false), "0 1 2");
}
END_TEST

static void flap(int times)
{
    for (int i = 0; i < times; i++) {
        cut(6, 7);
        pp_harness_advance(100);
        mend(6, 7);
        pp_harness_advance(100);
    }
}

static unsigned seconds_until_released(void)
{
    unsigned seconds = 0;
    for (; link_of(6, 7)->held; seconds++)
        pp_harness_advance(1000);
    return seconds;
}

TEST(a_flapping_link_is_held_for_longer_each_time_and_moves_no_flows)
{
    begin(UNIFORM "module restoration { max-hold-s = 30 }", SIMPLE);
    static const unsigned holds_s[] = {5, 10, 20, 30, 30};
    for (size_t i = 0; i < PP_COUNT(holds_s); i++) {
        flap(3);
        size_t bundles = all_bundles();
        flap(100);
        ck_assert_uint_eq(all_bundles(), bundles);
        ck_assert_str_eq(pp_harness_path(7, false), "0 1 5 4 7");
        ck_assert_uint_eq(seconds_until_released(), holds_s[i]);
        ck_assert_str_eq(pp_harness_path(7, false), "0 1 6 7");
    }
    pp_harness_advance(61000);
    flap(3);
    ck_assert_uint_eq(seconds_until_released(), 5);
}
END_TEST

TEST(a_held_link_is_used_where_there_is_no_other_way)
{
    begin(RESTORING, SIMPLE);
    flap(3);
    cut(4, 7);
    pp_harness_advance(SOON_MS);
    ck_assert(link_of(6, 7)->held);
    ck_assert_str_eq(pp_harness_path(7, false), "0 1 6 7");
}
END_TEST

TEST(failures_far_apart_are_not_flaps)
{
    begin(RESTORING, SIMPLE);
    for (int i = 0; i < 10; i++) {
        flap(1);
        ck_assert(!link_of(6, 7)->held);
        pp_harness_advance(3000);
    }
}
END_TEST

TEST(when_a_drained_link_fails_a_longer_drained_way_takes_over)
{
    begin(RESTORING, "0-1 1-2 2-3 3-0");
    ck_assert(pp_harness_command("drain 10.77.1.1") && pp_harness_command("drain 10.77.1.3"));
    ck_assert_str_eq(pp_harness_path(1, false), "0 1");
    cut(0, 1);
    pp_harness_advance(SOON_MS);
    ck_assert_str_eq(pp_harness_path(1, false), "0 3 2 1");
}
END_TEST
