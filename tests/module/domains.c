/* domains, with the test playing the other controllers. */
#include "bench.h"

#include <periplus/advert.h>
#include <periplus/domains.h>

#define OWN_ROOT "0a4d0100"
#define NEIGHBOUR "0a4d0200"
#define BEYOND "0a4d0300"
/* The neighbour's port 7 on 10.77.2.1 is joined to our port 3 on 10.77.1.1. */
#define REPORT "444f4d31 01 00 0001 0a4d0201 0007 0a4d0101 0003 0001 01"
#define ROUTE_TO_ITSELF "00000000 0001" NEIGHBOUR "00000000"

static struct pp_endpoint spare;

static struct pp_cursor from_hex(const char *hex)
{
    static uint8_t bytes[256];
    size_t length = 0;

    for (; *(hex += strspn(hex, " ")); hex += 2)
        bytes[length++] = (uint8_t)strtol((char[]){hex[0], hex[1], 0}, NULL, 16);
    return pp_cursor_over(bytes, length);
}

static void send_advert(struct pp_endpoint at, const char *sender, const char *domain)
{
    struct pp_cursor frame = from_hex(format(
        "025050010001 060000000001 0800 4500002e 00000000 0111 0000 %s 12340007 d903d904 001a0000 "
        "0000000000000000 07d0 %s",
        sender, domain));

    pp_harness_packet_in(at, frame.at, frame.left);
}

static void hear_advert(struct pp_endpoint at, const char *sender, const char *domain)
{
    send_advert(at, sender, domain);
    pp_harness_advance(50);
}

static void tell(const char *hex)
{
    struct pp_cursor message = from_hex(hex);

    pp_publish(test_module, .topic = PP_EVENT_PEER_MESSAGE, .address = 0x0a4d0200,
               .data = message.at, .length = message.left);
    pp_harness_advance(50);
}

static void begin_beside_a_domain(void)
{
    begin(UNIFORM "module cadv {}\nmodule domains {}", "0-1 1-2");
    spare = pp_harness_add_port(sw_of(1), NULL);
    hear_advert(spare, "0a4d0201", NEIGHBOUR);
}

TEST(an_advert_alone_confirms_no_border_and_is_forgotten)
{
    begin_beside_a_domain();
    assert_contains(pp_harness_command("domains"), "unconfirmed");
    ck_assert(!pp_border_at(test_module, 0)->confirmed);
    pp_harness_advance(7000);
    ck_assert_ptr_null(pp_border_at(test_module, 0));
    ck_assert_uint_eq(json_array_size(command_json("domains")), 1);
    assert_lacks(pp_harness_flows(sw_of(0)), "10.77.2.0");
}
END_TEST

TEST(a_forged_border_draws_nothing_from_a_confirmed_one)
{
    begin_beside_a_domain();
    tell(REPORT "0001" ROUTE_TO_ITSELF);
    hear_advert(pp_harness_add_port(sw_of(0), NULL), "0a4d0202", NEIGHBOUR);
    ck_assert(pp_border_at(test_module, 1) && !pp_exit_at(test_module, 1));
    ck_assert(pp_same_endpoint(pp_exit_at(test_module, 0)->border->near, spare));
}
END_TEST

TEST(forged_adverts_are_bounded_and_cannot_name_our_own_switches)
{
    begin_beside_a_domain();
    hear_advert(spare, "0a4d0201", "0a4d0102");
    ck_assert_ptr_null(pp_border_at(test_module, 1));
    for (int i = 0; i < 30; i++)
        hear_advert(spare, "0a4d0201", format("0a4d04%02x", i));
    ck_assert(pp_border_at(test_module, 15) && !pp_border_at(test_module, 16));
    assert_contains(pp_harness_log(), "there are too many");
}
END_TEST

TEST(a_path_that_comes_back_through_this_domain_is_not_taken)
{
    begin_beside_a_domain();
    tell(REPORT "0002" ROUTE_TO_ITSELF "00000001 0002" NEIGHBOUR BEYOND "00000000");
    ck_assert_ptr_nonnull(pp_harness_command("route 10.77.3.0"));
    assert_lacks(pp_harness_flows(sw_of(2)), "10.77.3.0");
    tell(REPORT "0002" ROUTE_TO_ITSELF "00000002 0003" NEIGHBOUR OWN_ROOT BEYOND "00000000");
    ck_assert_ptr_null(pp_harness_command("route 10.77.3.0"));
}
END_TEST

/* The next review would withdraw the graph, but could no longer reach the switch. */
TEST(a_root_that_joins_this_domain_gets_no_graph_to_itself)
{
    begin_beside_a_domain();
    tell(REPORT "0002" ROUTE_TO_ITSELF "00000001 0002" NEIGHBOUR BEYOND "00000000");
    pp_switch_id demoted = pp_harness_connect("10.77.3.0", false, 40000);
    pp_link_seen(test_module, pp_harness_add_port(sw_of(2), NULL),
                 pp_harness_add_port(demoted, NULL));
    pp_harness_advance(0);
    send_advert(pp_harness_add_port(demoted, NULL), "0a4d0202", NEIGHBOUR);
    pp_harness_advance(0);
    assert_contains(pp_harness_flows(demoted), "10.77.2.0");
    assert_lacks(pp_harness_flows(demoted), "dst=10.77.3.0");
}
END_TEST

TEST(a_malformed_report_changes_nothing)
{
    begin_beside_a_domain();
    tell(REPORT "0001" ROUTE_TO_ITSELF);
    tell(REPORT "0001 00000000 0000 00000000");
    tell(REPORT "ffff");
    assert_contains(pp_harness_log(), "sent a malformed report");
    ck_assert(pp_border_at(test_module, 0)->confirmed);
}
END_TEST

TEST(a_claim_takes_only_a_switch_that_has_fallen_silent)
{
    begin_beside_a_domain();
    tell(REPORT "0001 00000000 0001" NEIGHBOUR "00000001 0a4d0102");
    ck_assert_int_eq(pp_switch_get(test_module, sw_of(2))->state, PP_SWITCH_MANAGED);
    for (int second = 0; second < 3; second++) {
        pp_harness_advance(1000);
        hear_advert(spare, "0a4d0201", NEIGHBOUR);
    }
    ck_assert_uint_eq(pp_harness_event_count(PP_EVENT_SWITCH_RELEASED), 1);
    assert_lacks(pp_harness_command("switches"), "10.77.1.2");
    assert_lacks(pp_harness_flows(sw_of(0)), "10.77.1.2");
}
END_TEST
