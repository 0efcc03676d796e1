/* Ports with several neighbours, and the identity of switches. */
#include "bench.h"

#include <periplus/detector.h>

#define EVERYTHING \
    PROTECTING_MODULES "module bfd {}\nmodule itd {}\nmodule restoration {}\nmodule domains {}\n"

static struct pp_endpoint begin_with_sector(const char *config, unsigned stations)
{
    begin(config, "0-1");
    struct pp_endpoint sector = pp_harness_add_port(sw_of(1), "radio");
    for (unsigned i = 0; i < stations; i++)
        add_station(sector, 2 + i);
    return sector;
}

TEST_EACH(a_port_with_several_neighbours_can_be_removed, 4)
{
    unsigned stations = (unsigned)_i + 2;
    struct pp_endpoint sector = begin_with_sector(EVERYTHING, stations);

    pp_harness_remove_port(sector);
    pp_harness_advance(100);
    ck_assert_uint_eq(json_array_size(command_json("links")), 1);
    ck_assert_uint_eq(pp_harness_event_count(PP_EVENT_LINK_REMOVED), stations);
    ck_assert_uint_eq(pp_harness_event_count(PP_EVENT_NEIGHBOUR_REMOVED), 2UL * stations);
    ck_assert_uint_eq(occurrences(pp_harness_log(), "is gone: its port was removed"), stations);
    assert_lacks(pp_harness_command("events"), ":?");
    assert_lacks(pp_harness_log(), "no longer on a shared segment");
}
END_TEST

TEST(a_cable_has_one_neighbour_and_a_sector_many)
{
    struct pp_endpoint sector = begin_with_sector(UNIFORM, 1);

    ck_assert(!pp_neighbour_at(test_module, sector, 0)->shared &&
              !pp_neighbour_at(test_module, sector, 1));
    struct pp_endpoint station = add_station(sector, 3);
    const struct pp_neighbour *second = pp_neighbour_at(test_module, sector, 1);
    ck_assert(pp_same_endpoint(second->far, station) && second->up && second->shared);
    ck_assert_uint_eq(second->mac, pp_port_get(test_module, station.sw, station.port)->mac);
    ck_assert(pp_neighbour_at(test_module, sector, 0)->shared);
    ck_assert(pp_neighbour_at(test_module, (struct pp_endpoint){sw_of(1)}, 2));
    ck_assert_uint_eq(json_array_size(command_json("neighbours 10.77.1.1")), 3);

    pp_harness_set_port(station, false, false);
    const struct pp_neighbour *told = pp_harness_last_event(PP_EVENT_NEIGHBOUR_DOWN)->data;
    ck_assert(pp_same_endpoint(told->near, station) && pp_same_endpoint(told->far, sector) &&
              !told->up);
    ck_assert(pp_neighbour_at(test_module, sector, 0)->up &&
              !pp_neighbour_at(test_module, sector, 1)->up);
}
END_TEST

TEST(each_neighbour_has_the_detection_time_of_what_watches_it)
{
    struct pp_endpoint sector =
        begin_with_sector("module bfd { interval-ms = 20 }\nmodule itd {}", 2);

    for (unsigned end = 0; end < 2; end++)
        pp_harness_set_setting(sw_of(end),
                               (struct pp_setting){"eth1", "bfd_status", "state", "up"});
    ck_assert_uint_eq(pp_detection_ms(test_module, pp_neighbour_at(test_module, end_of(0, 1), 0)),
                      60);
    ck_assert_uint_eq(pp_detection_ms(test_module, pp_neighbour_at(test_module, sector, 0)), 3000);
}
END_TEST

/* More stations come and go than a switch has slots. */
TEST(the_slots_of_neighbours_that_have_gone_are_used_again)
{
    struct pp_endpoint sector = begin_with_sector(UNIFORM, 1);

    for (unsigned number = 3; number < 400; number++) {
        struct pp_endpoint station = add_station(sector, number);
        uint64_t mac = pp_port_get(test_module, station.sw, station.port)->mac;
        const char *note = format("%02x.%02x.%02x.%02x.00.", (unsigned)(mac >> 24 & 0xff),
                                  (unsigned)(mac >> 16 & 0xff), 0, 1);
        assert_contains(pp_harness_flows(sw_of(1)), note);
        pp_harness_remove_port(station);
        pp_harness_disconnect(station.sw);
        assert_lacks(pp_harness_flows(sw_of(1)), note);
        pp_harness_advance(30000);
        pp_harness_clear_records();
    }
    ck_assert_uint_le(occurrences(pp_harness_flows(sw_of(1)), "table=42,"), 3);
    assert_lacks(pp_harness_command("counters"), "slots-exhausted");
}
END_TEST

TEST(a_slot_rests_before_it_is_used_again)
{
    struct pp_endpoint sector = begin_with_sector(UNIFORM, 2);

    assert_contains(pp_harness_flows(sw_of(1)), "note:00.04.");
    pp_harness_remove_port(end_of(3, 1));
    add_station(sector, 4);
    assert_lacks(pp_harness_flows(sw_of(1)), "note:00.04.");
    pp_harness_advance(60000);
    add_station(sector, 5);
    assert_contains(pp_harness_flows(sw_of(1)), "note:00.04.");
}
END_TEST

TEST(a_neighbour_that_comes_and_goes_takes_one_slot)
{
    struct pp_endpoint sector = begin_with_sector(UNIFORM, 2);

    for (int i = 0; i < 5; i++) {
        pp_harness_remove_port(end_of(3, 1));
        add_station(sector, 3);
    }
    assert_contains(pp_harness_flows(sw_of(1)), "note:00.04.");
    assert_lacks(pp_harness_flows(sw_of(1)), "note:00.05.");
}
END_TEST

TEST(a_switch_is_known_before_it_has_an_address)
{
    begin(EVERYTHING "switch \"10.77.1.2\" { name = ridge }", "0-1");
    pp_switch_id sw = pp_switch_introduce(test_module, "box-a");

    ck_assert(sw && pp_switch_introduce(test_module, "box-a") == sw &&
              !pp_switch_introduce(test_module, "a\nb"));
    ck_assert(reload(PROTECTING_MODULES
                     "module itd { timeout-s = 3 }\nswitch \"10.77.1.2\" { name = ridge }"));
    ck_assert_uint_eq(json_array_size(command_json("switches")), 2);
    ck_assert(!pp_switch_assign(test_module, sw, 0x0a4d0101) &&
              !pp_switch_assign(test_module, sw, 0x0b000001));
    ck_assert(pp_switch_assign(test_module, sw, 0x0a4d0102) &&
              !pp_switch_assign(test_module, sw, 0x0a4d0103));
    ck_assert_str_eq(text_at(row_of(2), "name"), "ridge");
    ck_assert_uint_eq(pp_harness_connect("10.77.1.2", false, 1), sw);
    pp_harness_network("1-2");
    ck_assert_str_eq(text_at(row_of(2), "state"), "managed");
    ck_assert_str_eq(text_at(row_of(2), "identity"), "box-a");
}
END_TEST

TEST(another_box_takes_a_switchs_place)
{
    begin(UNIFORM, "0-1 1-2");
    pp_switch_id spare = pp_switch_introduce(test_module, "spare");

    ck_assert(pp_switch_replace(test_module, sw_of(2), "spare"));
    ck_assert_uint_eq(pp_harness_last_event(PP_EVENT_SWITCH_REPLACED)->sw, sw_of(2));
    ck_assert(pp_switch_identify(test_module, "spare")->id == sw_of(2) &&
              !*pp_switch_get(test_module, spare)->identity);
    ck_assert(!pp_harness_link(1, 2) && !strcmp(text_at(row_of(2), "state"), "lost"));
    pp_harness_connect("10.77.1.2", false, 2);
    pp_harness_network("1-2");
    ck_assert_str_eq(text_at(row_of(2), "state"), "managed");
    ck_assert(!pp_switch_replace(test_module, sw_of(1), "spare"));
}
END_TEST
