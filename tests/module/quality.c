/* link-quality, on a triangle whose link 0-1 the test makes worse. */
#include "bench.h"

#include <periplus/advert.h>
#include <periplus/pipeline.h>

#define MEASURED UNIFORM "module restoration {}\nmodule link-quality {}\n"
#define TRIANGLE "0-1 1-2 2-0"

enum {
    STEP_MS = 10,
    MINUTE_MS = 60000,
    PROBE_LENGTH = 60,
    LINK_ID_AT = 42,
};

static struct {
    uint64_t delay_ms;
    double loss;
} bad;

struct flight {
    uint64_t due_ms;
    pp_switch_id sw;
    uint8_t frame[PROBE_LENGTH];
};

static PP_ARRAY(struct flight) flights;
static unsigned seed = 1;
static size_t probes;

/* Each hop but the first is a symbol, and so is the end. */
static unsigned crossings_of(const char *actions)
{
    return (unsigned)strspn(strstr(strstr(actions, "encap"), "0x") + 2, "0123456789abcdef");
}

static void launch(const struct pp_sent_packet *packet)
{
    struct flight flight = {pp_now_ms(test_module), packet->sw};
    struct pp_cursor id = pp_cursor_over(packet->frame + LINK_ID_AT, 4);
    bool is_bad = pp_read(&id, 4) == pp_harness_link(0, 1);

    memcpy(flight.frame, packet->frame, PROBE_LENGTH);
    pp_write(flight.frame, PP_MAC_CONTROLLER, 6);
    probes++;
    for (unsigned i = crossings_of(packet->actions); is_bad && i--;) {
        if (rand_r(&seed) < bad.loss * RAND_MAX)
            return;
        flight.due_ms += bad.delay_ms;
    }
    pp_append(flights, flight);
}

static void step(void)
{
    for (const struct pp_sent_packet *packet; (packet = pp_harness_take_packet());) {
        if (strstr(packet->actions, "encap"))
            launch(packet);
        else
            pp_harness_packet_in((struct pp_endpoint){packet->sw, PP_PORT_CONTROLLER},
                                 packet->frame, packet->length);
    }
    for (size_t i = flights.count; i-- > 0;) {
        struct flight flight = flights.items[i];
        if (flight.due_ms > pp_now_ms(test_module))
            continue;
        pp_remove_at(flights, i);
        pp_harness_packet_in((struct pp_endpoint){flight.sw, 1}, flight.frame, PROBE_LENGTH);
    }
    pp_harness_advance(STEP_MS);
}

/* Returns how often the path of switch 1 has changed. */
static unsigned run_for(uint64_t ms)
{
    unsigned changes = 0;

    for (uint64_t passed = 0; passed < ms; passed += 1000) {
        bool was_direct = !strcmp(pp_harness_path(1, true), "1 0");
        for (int i = 0; i < 1000 / STEP_MS; i++)
            step();
        changes += was_direct != !strcmp(pp_harness_path(1, true), "1 0");
    }
    return changes;
}

static void begin_settled(const char *config)
{
    begin(config, TRIANGLE);
    run_for(3 * (uint64_t)MINUTE_MS);
    ck_assert_str_eq(pp_harness_path(1, true), "1 0");
}

static const struct {
    uint64_t delay_ms;
    double loss;
} troubles[] = {{300, 0}, {40, 0}, {900, 0.001}, {0, 0.1}, {2, 0.06}, {5, 0.25}};

TEST_EACH(a_path_leaves_a_bad_link_and_comes_back_once_each, 4 * PP_COUNT(troubles))
{
    seed += (unsigned)_i;
    begin_settled(MEASURED);
    bad.delay_ms = troubles[_i / 4].delay_ms;
    bad.loss = troubles[_i / 4].loss;
    ck_assert_uint_eq(run_for(MINUTE_MS), 1);
    ck_assert_uint_eq(run_for(5 * (uint64_t)MINUTE_MS), 0);
    ck_assert_double_eq_tol(link_of(0, 1)->quality.delay_us / 1e3, (double)bad.delay_ms, 2);
    ck_assert_double_eq_tol(link_of(0, 1)->quality.loss_ppm / 1e6, bad.loss, 0.01 + bad.loss / 2);
    ck_assert_uint_eq(pp_harness_event_count(PP_EVENT_LINK_DOWN), 0);
    memset(&bad, 0, sizeof bad);
    ck_assert_uint_eq(run_for(2 * (uint64_t)MINUTE_MS), 1);
    ck_assert_uint_eq(link_of(0, 1)->cost, 1);
}
END_TEST

TEST(an_ordinary_radio_costs_what_a_cable_does)
{
    bad.delay_ms = 4;
    bad.loss = 0.005;
    begin_settled(MEASURED);
    ck_assert_uint_eq(run_for(30 * (uint64_t)MINUTE_MS), 0);
    assert_lacks(pp_harness_log(), "its cost is");
}
END_TEST

TEST(a_configured_cost_wins_and_the_measured_one_goes_with_the_module)
{
    bad.delay_ms = 300;
    begin_settled(MEASURED "link \"10.77.1.0 10.77.1.1\" { cost = 1 }");
    ck_assert_uint_ge(link_of(0, 1)->quality.delay_us, 300000);
    ck_assert(reload(MEASURED));
    ck_assert_str_eq(pp_harness_path(1, true), "1 2 0");
    ck_assert(reload(UNIFORM));
    ck_assert_str_eq(pp_harness_path(1, true), "1 0");
    assert_lacks(pp_harness_command("links"), "delay_ms");
}
END_TEST

TEST(no_path_moves_onto_a_new_link_until_a_probe_has_crossed_it)
{
    begin(MEASURED, "0-2 2-1");
    run_for(5000);
    pp_harness_network("0-1");
    ck_assert_str_eq(pp_harness_path(1, true), "1 2 0");
    run_for(1000);
    ck_assert_str_eq(pp_harness_path(1, true), "1 0");
}
END_TEST

TEST(a_link_that_only_a_detector_finds_alive_is_condemned_until_probes_return)
{
    begin_settled(MEASURED "module itd {}");
    bad.loss = 1;
    run_for(15000);
    assert_contains(pp_harness_command("links"), "drops graphs (EtherType 0x894f)");
    ck_assert_str_eq(pp_harness_path(1, true), "1 2 0");
    bad.loss = 0;
    run_for(5000);
    ck_assert(pp_link_seen(test_module, end_of(0, 1), end_of(1, 0)) && link_of(0, 1)->up);
    run_for(5000);
    ck_assert_str_eq(pp_harness_path(1, true), "1 0");
}
END_TEST

TEST(a_failure_is_not_counted_as_loss)
{
    begin_settled(MEASURED);
    for (int i = 0; i < 20; i++) {
        bad.loss = 1;
        run_for(2000);
        cut(0, 1);
        bad.loss = 0;
        mend(0, 1);
        run_for(5000);
    }
    ck_assert_uint_eq(link_of(0, 1)->quality.loss_ppm, 0);
}
END_TEST

TEST(the_probes_of_a_whole_network_are_limited_and_shared_fairly)
{
    const struct pp_link *link;

    begin(UNIFORM "module link-quality { probes-per-s = 2 }", MESH);
    run_for(MINUTE_MS);
    probes = 0;
    run_for(MINUTE_MS);
    ck_assert(probes >= 110 && probes <= 125);
    for (size_t i = 0; (link = pp_link_at(test_module, 0, i)); i++)
        ck_assert_uint_gt(link->quality.delay_us, 0);
}
END_TEST

TEST(the_history_is_ten_minutes_long)
{
    begin_settled(MEASURED);
    run_for(10 * (uint64_t)MINUTE_MS);
    bad.delay_ms = 50;
    run_for(MINUTE_MS);
    const json_t *samples = command_json("history 10.77.1.0");
    ck_assert_uint_eq(json_array_size(samples), 120);
    ck_assert_int_ge(number_at(json_array_get(samples, 0), "seconds_ago"), 590);
    ck_assert_int_lt(number_at(json_array_get(samples, 0), "delay_us"), 1000);
    ck_assert_int_eq(number_at(json_array_get(samples, 59), "delay_us"), 50000);
    ck_assert_ptr_null(pp_harness_command("history nowhere"));
}
END_TEST
