/* Links that loop, work one way only, or lose large packets. */
#include "survey.h"
#include "traffic.h"
#include "wiring.h"

#include <periplus/memory.h>

#define WATCHFUL    \
    ROUTING_MODULES \
    "module policy-topology-aware {}\nmodule cadv { audit-s = 3 }\nmodule restoration {}\n"

TEST(a_looped_cable_is_reported_and_raises_no_storm)
{
    rig_wire("0-1 1-2");
    veth_create(rig.nodes[1].netns, "loop0", rig.nodes[1].netns, "loop1");
    rig.flags[1][0] = "loop0";
    rig.flags[1][1] = "loop1";
    rig_boot("", WATCHFUL "module itd {}\nmodule bfd { interval-ms = 300 }", WITH_AGENT);
    await(strstr(controller_log(), "10.77.1.1:loop0 are joined to each other") ||
          strstr(controller_log(), "10.77.1.1:loop1 are joined to each other"));
    await_calm();

    int capture = capture_start(1, "loop0");
    long rounds = counter("cadv", "rounds");
    long frames = 0;
    await_rounds(3);
    for (uint8_t frame[64]; capture_next(capture, frame, sizeof frame);)
        frames += frame[0] == 0x02;
    ck_assert_int_gt(frames, 0);
    /* An advert and its answer, each way. */
    ck_assert_int_le(frames, 4 * (counter("cadv", "rounds") - rounds + 1));
    assert_that(network_is_whole() && in_touch(2));
}
END_TEST

static const char *const detectors[] = {"", "module itd {}", "module bfd { interval-ms = 300 }"};

/* Floods cross 0-1 one way, and 2-3 both ways or one. */
TEST_EACH(a_link_that_works_one_way_is_down_and_stays_down, PP_COUNT(detectors))
{
    static const int ways[][2] = {{1, 0}, {0, 1}, {2, 3}};

    rig_boot("0-1 1-2 2-3 3-0", format(WATCHFUL "%s", detectors[_i]), WITH_AGENT);
    for (size_t way = 0; way < PP_COUNT(ways); way++) {
        const struct rig_link *link = rig_link(ways[way][0], ways[way][1]);
        await(network_is_whole() && (!strstr(detectors[_i], "bfd") || bfd_is_up()));
        interface_set_mute(rig.nodes[ways[way][0]].netns, link->name, true);
        await(link_is(link, "down") && all_are_managed() && in_touch(1) && in_touch(2));
        await_rounds(3);
        assert_that(link_is(link, "down"));
        interface_set_mute(rig.nodes[ways[way][0]].netns, link->name, false);
    }
}
END_TEST

/* The mute link's adverts come last in each round, and so are the ones that are learned from. */
TEST_EACH(a_newcomer_that_hears_a_link_but_cannot_answer_joins_by_another, 2)
{
    rig_boot("0-1 1-2", WATCHFUL, WITH_AGENT);
    rig_wire("0-3 2-3");
    interface_set_mute(rig.nodes[3].netns, rig_link(2, 3)->name, true);
    rig_prepare(0, WITHOUT_AGENT);
    rig_prepare(2, WITHOUT_AGENT);
    await_calm();
    rig_prepare(3, _i ? WITH_AGENT : WITHOUT_AGENT);
    await(is_in_state(3, "managed") && in_touch(3));
    await_rounds(2);
    ck_assert_ptr_null(link_row(rig_link(2, 3)));
}
END_TEST

static void set_mtu_between(const struct rig_link *link, int mtu)
{
    struct outcome outcome = process_run((struct launch){
        ARGV("ip", "link", "set", "end1", "mtu", format("%d", mtu)), .netns = link->air});

    ck_assert_msg(!outcome.status, "%s", outcome.err);
}

static bool is_narrow(const struct rig_link *link, long mtu)
{
    /* A veth takes in a VLAN tag's worth more than its MTU. */
    long found = number_at(link_row(link), "mtu");

    return found >= mtu && found <= mtu + 4;
}

TEST(a_link_that_turns_narrow_is_named_and_avoided_until_it_is_mended)
{
    rig_boot("0-1 1=2 1-3 3-2", WATCHFUL, WITH_AGENT);
    long sessions = all_sessions();
    set_mtu_between(rig_link(1, 2), 1200);
    await(is_narrow(rig_link(1, 2), 1200) && !strcmp(path_of(2, "down"), "0 1 3 2"));
    assert_contains(controller_log(),
                    "link 10.77.1.1:radio1 to 10.77.1.2:radio1 has an MTU of 120");
    transfer(0, 2, 100000);
    transfer(2, 0, 100000);
    set_mtu_between(rig_link(1, 2), 1500);
    await(!strcmp(path_of(2, "down"), "0 1 2") && all_sessions() == sessions);
}
END_TEST

TEST(switches_behind_a_narrow_link_are_managed_all_the_same)
{
    rig_wire("0-1 1=2 2-3");
    set_mtu_between(rig_link(1, 2), 720);
    rig_boot("", WATCHFUL "module bfd { interval-ms = 300 }", WITH_AGENT);
    long sessions = all_sessions();
    await(is_narrow(rig_link(1, 2), 720) && bfd_is_up());
    assert_that(number_at(link_row(rig_link(2, 3)), "mtu") == 1500 && all_sessions() == sessions);
}
END_TEST
