/* Ports with several neighbours: radio sectors, and plain switches. */
#include "survey.h"
#include "traffic.h"
#include "wiring.h"

#include <periplus/memory.h>
#include <periplus/pipeline.h>

#include <signal.h>

/* Patient, since other tests keep the machine busy. */
#define BFD "module bfd { interval-ms = 300 }\n"
#define ITD "module itd { timeout-s = 3 }\n"

/* Node 1 is the access point. Stations 2 and 3 have another way, and station 4 has none. */
static void boot_segment(bool is_sector, const char *config)
{
    rig_wire("0-1 0-5 5-2 5-3");
    (is_sector ? rig_add_sector : rig_share_segment)((int[]){1, 2, 3, 4}, 4);
    rig_boot("", config, WITH_AGENT);
    await(!strstr(config, "bfd") || bfd_is_up());
    await_calm();
}

/* Its carrier stays up. */
static void silence_radio(int node, bool silent)
{
    const struct rig_link *any = rig_link(1, 2);

    interface_set_mute(rig.nodes[node].netns, any->name, silent);
    interface_set_mute(any->air, format("end%d", node - 1), silent);
}

/* With no restoration, and for BFD no controller at all, only the switches can find the way. */
TEST_EACH(a_station_and_then_the_access_point_fall_silent, 4)
{
    bool has_bfd = _i / 2;

    boot_segment(_i % 2, has_bfd ? PROTECTING_MODULES BFD "session-timeout-s = 120"
                                 : PROTECTING_MODULES ITD);
    ck_assert_str_eq(path_of(2, "down"), "0 1 2");
    ck_assert_str_eq(path_of(3, "up"), "3 1 0");
    long sessions = sessions_of(2) + sessions_of(3);
    struct stream streams[] = {stream_start(3), stream_start(4)};
    ck_assert_int_eq(kill(controller_pid(), has_bfd ? SIGSTOP : 0), 0);
    silence_radio(2, true);
    await(in_touch(2));
    assert_no_loss(streams[0]);
    assert_no_loss(streams[1]);

    silence_radio(1, true);
    await(in_touch(2) && in_touch(3));
    ck_assert_int_eq(kill(controller_pid(), SIGCONT), 0);
    await(link_is(rig_link(1, 2), "down") && link_is(rig_link(1, 3), "down"));
    assert_that(sessions_of(2) + sessions_of(3) == sessions);
}
END_TEST

static const char *port_session(int node)
{
    return on(node, "ovs-vsctl", "get", "Interface", rig_link(1, 2)->name, "bfd");
}

TEST(a_cable_becomes_a_sector_and_a_cable_again_and_loses_nothing)
{
    static const char config[] = PROTECTING_MODULES ITD
        "module bfd {}\nlink 10.77.1.0 { detect-ms = 900 }\nlink 10.77.1.1 { detect-ms = 900 }";

    rig_wire("0-1");
    rig_add_sector((int[]){1, 2, 3}, 3);
    rig_start_controller(config);
    for (int node = 0; node < 3; node++)
        rig_prepare(node, WITH_AGENT);
    await(number_at(link_row(rig_link(1, 2)), "detect_ms") == 900);
    await_calm();
    size_t logged = strlen(controller_log());
    struct stream stream = stream_start(2);
    rig_prepare(3, WITH_AGENT);
    await(bfd_is_up() && !strstr(port_session(1), "enable") && !strstr(port_session(2), "enable"));
    await_calm();
    assert_lacks(controller_log() + logged, " is down");

    ck_assert_int_eq(controller_stop(SIGKILL), 128 + SIGKILL);
    rig_start_controller(config);
    await(network_is_whole() && bfd_is_up());
    await_calm();
    assert_contains(on(1, "ovs-vsctl", "get", "Interface", "bfd:s0:live", "bfd_status"),
                    "flap_count=\"1\"");

    rig_stop_agent(3);
    on(3, "ovs-vsctl", "del-port", rig_link(1, 3)->name);
    rig_kill_ovs(3);
    await(!link_row(rig_link(1, 3)) ||
          (is_in_state(3, "lost") && !ctl("forget", rig.nodes[3].address).status));
    await(strstr(port_session(2), "enable") &&
          !strstr(on(1, "ovs-vsctl", "list-ports", "periplus0"), "bfd:s"));
    await_calm();
    assert_no_loss(stream);
    assert_lacks(controller_log() + logged, "10.77.1.2:radio1 is down");
}
END_TEST

/* A port that never sends gets just the frames that the bridge floods. */
TEST_EACH(a_round_floods_two_frames_however_many_stations_there_are, 2)
{
    boot_segment(_i, ROUTING_MODULES "module policy-uniform {}\nmodule cadv { audit-s = 2 }\n" ITD);
    int listener = namespace_create_quiet();
    veth_create(listener, "ear", rig_link(1, 2)->air, "ear");
    interface_enslave(rig_link(1, 2)->air, "ear", "air");
    await_rounds(3);

    long rounds = counter("cadv", "rounds");
    int capture = capture_in(listener, "ear");
    long flooded = 0;
    await_rounds(6);
    for (uint8_t frame[64]; capture_next(capture, frame, sizeof frame);)
        flooded += !memcmp(frame, "\x02\x50\x50", 3);
    ck_assert_int_gt(flooded, 0);
    ck_assert_int_le(flooded, 2 * (counter("cadv", "rounds") - rounds + 1));
    assert_that(network_is_whole() && number_at(link_row(rig_link(1, 4)), "mtu") == 1500);
}
END_TEST

/* The root is a station, so the other stations hear only what the access point sends back. */
TEST(an_access_point_passes_a_stations_flood_on_to_the_others)
{
    rig_add_sector((int[]){1, 0, 2}, 3);
    rig_boot("2-3", PROTECTING_MODULES, WITH_AGENT);
    await_calm();
    int capture = capture_start(3, rig_link(2, 3)->name);
    bool flooded = false;
    await_rounds(3);
    for (uint8_t frame[64]; capture_next(capture, frame, sizeof frame);)
        flooded |= !memcmp(frame, "\x02\x50\x50\x01", 4) && frame[22] > PP_ADVERT_LOCAL_HOPS;
    assert_that(flooded && in_touch(3));
}
END_TEST

TEST(a_radio_that_rewrites_source_addresses_is_named)
{
    rig_wire("0=1");
    on(1, "nft",
       "add table netdev nat; add chain netdev nat out { type filter hook egress device radio0 "
       "priority 0; }; add rule netdev nat out ether saddr set 06:00:00:00:ab:cd");
    rig_boot("", BASIC_MODULES, WITH_AGENT);
    await(counter("cadv", "rewriting-links") && counter("bootstrap", "rewriting-links"));
    assert_contains(controller_log(),
                    "the radio between 10.77.1.1:radio0 and 10.77.1.0:radio0 does "
                    "not bridge transparently: frames arrive from 06000000abcd");
}
END_TEST
