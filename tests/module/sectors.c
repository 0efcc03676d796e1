/* Each neighbour of a shared port as a link of its own. */
#include "bench.h"

#define DETECTORS "module bfd {}\nmodule itd {}\n"
#define ASKS_A_SEAT "table=43,priority=201,"

static const char *setting(unsigned number, const char *interface, const char *key)
{
    const char *value = pp_setting_get(test_module, sw_of(number), interface, "bfd", key);

    return value ? value : "";
}

static void report(unsigned number, const char *interface, const char *state)
{
    pp_harness_set_setting(sw_of(number),
                           (struct pp_setting){interface, "bfd_status", "state", state});
}

/* The root is the access point, and the stations count from 1. */
static struct pp_endpoint begin_sector(const char *config, unsigned stations)
{
    begin(config, "");
    struct pp_endpoint sector =
        pp_harness_add_port(pp_harness_connect("10.77.1.0", true, 1), "radio");
    for (unsigned number = 1; number <= stations; number++) {
        add_station(sector, number);
        pp_harness_clear_records();
    }
    return sector;
}

static void bring_up_station(unsigned number)
{
    report(0, format("bfd:s%u:live", number - 1), "up");
    report(number, "bfd:s0:live", "up");
}

TEST(one_station_fails_and_the_others_do_not)
{
    begin_sector(DETECTORS "module restoration {}\n" UNIFORM, 3);
    for (unsigned number = 1; number <= 3; number++)
        bring_up_station(number);
    ck_assert_uint_eq(occurrences(pp_harness_command("links"), "\"detect_ms\": 240"), 3);
    report(0, "bfd:s1:live", "down");
    ck_assert(link_of(0, 1)->up && !link_of(0, 2)->up && link_of(0, 3)->up);
    assert_contains(pp_harness_command("links"), "BFD is down");

    add_station(end_of(0, 1), 4);
    ck_assert(pp_harness_link(0, 2));
    report(0, "bfd:s1:live", "up");
    ck_assert(link_of(0, 2)->up);
}
END_TEST

TEST(the_ports_session_steers_until_the_stations_own_does)
{
    struct pp_endpoint sector = begin_sector("module bfd {}", 1);

    report(0, "radio", "up");
    report(1, "eth1", "up");
    add_station(sector, 2);
    ck_assert(*setting(0, "radio", "enable") && *setting(0, "bfd:s0:live", "enable"));
    assert_lacks(pp_harness_flows(sw_of(0)), "table=43,");
    pp_harness_stall(sw_of(1), true);
    bring_up_station(1);
    assert_contains(pp_harness_flows(sw_of(0)), ASKS_A_SEAT);
    ck_assert(*setting(0, "radio", "enable") && *setting(1, "eth1", "enable"));
    pp_harness_stall(sw_of(1), false);
    ck_assert(!*setting(0, "radio", "enable") && !*setting(1, "eth1", "enable"));

    report(0, "radio", NULL);
    report(1, "eth1", NULL);
    pp_harness_remove_port(end_of(2, 0));
    ck_assert(*setting(0, "radio", "enable") && *setting(0, "bfd:s0:live", "enable"));
    assert_contains(pp_harness_flows(sw_of(1)), ASKS_A_SEAT);
    report(0, "radio", "up");
    report(1, "eth1", "up");
    assert_lacks(pp_harness_flows(sw_of(1)), "table=43,");
    ck_assert(!*setting(0, "bfd:s0:live", "enable") && !*setting(1, "bfd:s0:live", "enable"));
    ck_assert_uint_eq(pp_harness_event_count(PP_EVENT_LINK_DOWN), 0);
}
END_TEST

TEST(a_crowded_sector_keeps_to_its_budget_of_packets)
{
    begin_sector("module bfd { packets-per-port = 100 }", 12);
    for (unsigned number = 1; number <= 12; number++)
        bring_up_station(number);
    pp_harness_advance(2000);
    for (unsigned number = 1; number <= 12; number++) {
        ck_assert_str_eq(setting(number, "bfd:s0:live", "min_tx"), "120");
        ck_assert_str_eq(setting(number, "bfd:s0:live", "mult"), "4");
        ck_assert_str_eq(setting(number, "bfd:s0:trial", "enable"), "");
    }
}
END_TEST

static const char *const policies[] = {"policy-uniform", "policy-topology-aware",
                                       "policy-per-destination"};

/* Through station 2 is the shorter way round, and through 3, 4 and 5 the one off the radio. */
TEST_EACH(an_alternative_avoids_the_whole_radio, PP_COUNT(policies))
{
    begin_sector(format(ROUTING_MODULES "module %s {}", policies[_i]), 2);
    pp_harness_network("1-2 0-3 3-4 4-5 5-1");
    const json_t *hop =
        json_array_get(json_object_get(json_object_get(route_of(1), "up"), "path"), 0);
    ck_assert_str_eq(text_at(hop, "to"), "10.77.1.0");
    ck_assert_str_eq(text_at(json_array_get(json_object_get(hop, "alternative"), 0), "to"),
                     "10.77.1.5");

    pp_harness_remove_port(end_of(4, 5));
    pp_harness_advance(0);
    hop = json_array_get(json_object_get(json_object_get(route_of(1), "up"), "path"), 0);
    ck_assert_str_eq(text_at(json_array_get(json_object_get(hop, "alternative"), 0), "to"),
                     "10.77.1.2");
}
END_TEST

TEST(a_drain_and_a_cost_touch_one_station)
{
    begin_sector(UNIFORM "link 10.77.1.1:eth1 { cost = 9 }", 3);
    pp_harness_network("1-3 2-3");
    ck_assert(pp_harness_command("drain 10.77.1.0 10.77.1.2"));
    pp_harness_advance(0);
    ck_assert_str_eq(pp_harness_path(1, false), "0 3 1");
    ck_assert_str_eq(pp_harness_path(2, false), "0 3 2");
    ck_assert_str_eq(pp_harness_path(3, false), "0 3");
}
END_TEST

TEST(a_dead_radio_is_one_incident)
{
    begin_sector("module incidents {}", 3);
    for (unsigned number = 1; number <= 3; number++)
        pp_link_silent(test_module, pp_harness_link(0, number));
    pp_harness_advance(2000);
    ck_assert_uint_eq(occurrences(pp_harness_command("events"), "\"incident\""), 1);
    assert_contains(pp_harness_log(), "sector 10.77.1.0:radio: 3 of its links have failed");
    assert_contains(pp_harness_log(), "cut off: 10.77.1.1, 10.77.1.2, 10.77.1.3");
}
END_TEST

static size_t flow_count(unsigned number)
{
    return occurrences(pp_harness_flows(sw_of(number)), "\n");
}

/* The detectors are loaded last, which spares declaring them for each new station. */
TEST(an_access_points_flows_grow_in_proportion_and_a_stations_do_not_grow)
{
    size_t at_access_point[3];
    size_t at_station[3];

    for (unsigned i = 0; i < 3; i++) {
        begin_sector(PROTECTING_MODULES, 50 * (i + 1));
        ck_assert(reload(PROTECTING_MODULES DETECTORS));
        at_access_point[i] = flow_count(0);
        at_station[i] = flow_count(1);
    }
    ck_assert_uint_eq(at_access_point[2] - at_access_point[1],
                      at_access_point[1] - at_access_point[0]);
    ck_assert(at_station[0] == at_station[1] && at_station[1] == at_station[2]);
    ck_assert_str_eq(text_at(row_of(150), "state"), "managed");
}
END_TEST

TEST(a_station_past_the_limit_is_refused_by_name_until_there_is_room)
{
    struct pp_endpoint sector = begin_sector("", 300);

    ck_assert(reload(ROUTING_MODULES "module policy-uniform { first-hop = 0  other-hops = 0 }\n"
                                     "switch 10.77.2.45 { name = school }"));
    struct pp_endpoint last = add_station(sector, 301);
    const struct pp_link *link = pp_link_at(test_module, last.sw, 0);
    assert_contains(pp_harness_log(),
                    "school is refused as a station of 10.77.1.0:radio: a switch takes up to 300");
    ck_assert(!pp_link_get(test_module, pp_link_seen(test_module, sector, last))->up);
    pp_harness_remove_port(end_of(7, 0));
    pp_link_seen(test_module, sector, last);
    ck_assert(link->up);
}
END_TEST
