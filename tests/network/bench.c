/* periplus-bench and periplus-load, at their smallest. Their times are not judged here, but
 * each figure must agree with what the controller itself has counted. */
#include "support/controller.h"
#include "support/suite.h"

#include <stdlib.h>

static json_t *figures_of(const char *experiment)
{
    setenv("PERIPLUS_BIN", built("bin"), 1);
    struct outcome bench = run(source_path("mininet/periplus-bench"), "--quick", "--runs=1",
                               "--output", scratch_path("out"), experiment);

    ck_assert_msg(!bench.status, "%s", bench.err);
    assert_contains(read_file(format("out/%s.png", experiment)), "PNG");
    return json_load_file(format("out/%s.json", experiment), 0, NULL);
}

static double median_of(const json_t *figures, const char *row, const char *key)
{
    return json_number_value(
        json_object_get(json_object_get(json_object_get(figures, row), key), "median"));
}

TEST(played_switches_join_and_get_new_graphs)
{
    json_t *figures = figures_of("scale");

    const json_t *seen = json_object_get(json_object_get(figures, "300"), "seen");
    const json_t *renewals =
        json_object_get(json_object_get(json_object_get(figures, "300"), "renewed_ms"), "runs");

    /* One more switch only sends echoes, and the root needs no join. */
    ck_assert_int_eq(number_at(seen, "switches"), 301);
    ck_assert_int_ge(number_at(seen, "joins"), 299);
    ck_assert_uint_eq(json_array_size(renewals), 1);
    ck_assert_int_ge(number_at(seen, "failures"), 1);
    ck_assert(median_of(figures, "300", "joined_ms") > 0);
    ck_assert(median_of(figures, "300", "renewed_ms") > 0);
    json_decref(figures);
}
END_TEST

TEST(three_controllers_answer_packet_ins)
{
    json_t *figures = figures_of("packets");

    double rate = median_of(figures, "Periplus", "answers_per_second");

    /* The trial lasts a second, after a warm-up. Each switch has 64 Packet-Ins outstanding, so more
     * answers than that show that each answer brought a new question. */
    ck_assert(rate > 64 &&
              rate <= (double)number_at(json_object_get(figures, "Periplus"), "sent_in_last_run"));
    ck_assert(median_of(figures, "ovs-testcontroller", "answers_per_second") > 64);
    ck_assert(median_of(figures, "os-ken", "answers_per_second") > 64);
    json_decref(figures);
}
END_TEST

TEST(a_join_is_weighed_beside_frr)
{
    json_t *figures = figures_of("joins");
    double bytes = median_of(figures, "simple", "bytes");

    ck_assert_msg(bytes > 5000 && bytes < 20000, "%f", bytes);
    const json_t *hops = json_object_get(json_object_get(figures, "simple"), "hops");
    ck_assert_uint_eq(json_array_size(hops), 8);
    for (size_t i = 0; i < json_array_size(hops); i++)
        ck_assert(json_integer_value(json_array_get(hops, i)) >= 1 &&
                  json_integer_value(json_array_get(hops, i)) <= 7);
    /* A join is a part of the whole start-up. */
    ck_assert(median_of(figures, "simple", "protocol_ms") <
              1000 * median_of(figures, "simple", "seconds"));
    ck_assert(median_of(figures, "simple", "frr_seconds") > 0);
    json_decref(figures);
}
END_TEST

TEST(the_load_generator_keeps_to_loopback)
{
    struct outcome load = run("unshare", "--net", built("bin/periplus-load"), "packets",
                              "--controller", "10.77.255.254:6653");

    ck_assert_int_eq(load.status, 2);
    assert_contains(load.err, "127.0.0.0/8");
}
END_TEST

TEST(circuits_come_up_on_played_switches_and_are_timed_on_real_ones)
{
    json_t *scale = figures_of("circuit_scale");
    json_t *rate = figures_of("circuit_rate");

    ck_assert(json_number_value(json_object_get(json_object_get(scale, "100 circuits"), "median")) >
              0);
    ck_assert(json_number_value(json_object_get(json_object_get(rate, "circuit"), "median")) > 0);
    ck_assert(json_number_value(json_object_get(json_object_get(rate, "plain flows"), "median")) >
              0);
    json_decref(scale);
    json_decref(rate);
}
END_TEST
