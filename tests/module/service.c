/* The routing service, and what a third party's policy can use. */
#include "bench.h"

#include <periplus/routing.h>

#define RESTORING ROUTING_MODULES "module policy-topology-aware {}\nmodule restoration {}\n"
#define WEIGHING ROUTING_MODULES "module policy-weighing { least-kbit = 100 }\n"

static pp_route_id open_route(unsigned from, unsigned to, struct pp_route_request request)
{
    request.size = sizeof request;
    request.source = sw_of(from);
    request.destination = sw_of(to);
    pp_route_id id = pp_route_open(test_module, &request);
    pp_harness_advance(0);
    return id;
}

static const char *path_of(pp_route_id id)
{
    const struct pp_route *route = pp_route_get(test_module, id);
    pp_switch_id at = route->source;
    const char *text = format("%u", number_of(at));

    for (uint32_t hop = 0; hop < route->hops; hop++) {
        at = pp_far_end(pp_link_get(test_module, route->path[hop]), at).sw;
        text = format("%s %u", text, number_of(at));
    }
    return route->why_not ? route->why_not : text;
}

TEST(a_route_joins_any_two_switches_and_tells_of_its_changes)
{
    begin(RESTORING, SIMPLE " 0-9");
    pp_route_id id = open_route(3, 7, (struct pp_route_request){0});

    ck_assert_str_eq(path_of(id), "3 8 4 7");
    ck_assert_uint_eq(pp_route_get(test_module, id)->protected_hops, 3);
    ck_assert_uint_eq(*(const pp_route_id *)pp_harness_last_event(PP_EVENT_ROUTE_CHANGED)->data,
                      id);
    cut(0, 9);
    pp_harness_advance(100);
    ck_assert_uint_eq(pp_harness_event_count(PP_EVENT_ROUTE_CHANGED), 1);
    cut(8, 4);
    pp_harness_advance(100);
    ck_assert_str_eq(path_of(id), "3 2 1 6 7");
    cut(2, 3);
    pp_harness_advance(100);
    ck_assert_str_eq(path_of(id), "no path to it is known");
    ck_assert_uint_eq(pp_harness_event_count(PP_EVENT_ROUTE_CHANGED), 3);
    pp_route_close(test_module, id);
    ck_assert(!pp_route_get(test_module, id) && !open_route(3, 3, (struct pp_route_request){0}) &&
              !open_route(3, 77, (struct pp_route_request){0}));
}
END_TEST

TEST(a_route_and_its_alternatives_keep_off_links_and_tags)
{
    begin(RESTORING "link \"10.77.1.8 10.77.1.4\" { tags = {metered} }", SIMPLE);
    pp_link_id link = pp_harness_link(1, 6);
    pp_route_id id = open_route(
        3, 7, (struct pp_route_request){.avoid_links = &link, 1, (const char *[]){"metered"}, 1});

    ck_assert_str_eq(path_of(id), "3 2 1 5 4 7");
    ck_assert_uint_eq(pp_route_get(test_module, id)->protected_hops, 0);
    ck_assert_str_eq(pp_harness_path(7, false), "0 1 6 7");
}
END_TEST

TEST(a_modules_routes_go_with_it)
{
    begin(RESTORING "module shortcut { ends = {10.77.1.3, 10.77.1.7} }", SIMPLE);
    pp_route_id id = (pp_route_id)number_at(json_array_get(command_json("shortcut"), 0), "id");

    assert_contains(pp_harness_flows(sw_of(3)), "dst=10.77.1.7");
    ck_assert_str_eq(path_of(id), "3 8 4 7");
    ck_assert(reload(RESTORING));
    ck_assert_ptr_null(pp_route_get(test_module, id));
}
END_TEST

static void measure(unsigned a, unsigned b, struct pp_quality quality)
{
    pp_link_measure(test_module, pp_harness_link(a, b), quality);
    pp_harness_advance(0);
}

TEST(a_policy_weighs_links_by_what_is_measured)
{
    begin(WEIGHING, "0-1 0-2 2-1 0-3 3-4 4-1");
    ck_assert_str_eq(pp_harness_path(1, false), "0 1");
    measure(0, 1, (struct pp_quality){.delay_us = 300000});
    ck_assert_str_eq(pp_harness_path(1, false), "0 2 1");
    assert_contains(pp_harness_command("links"), "\"delay_ms\": 300.0, \"loss\": 0.0");
    ck_assert(reload(WEIGHING "link \"10.77.1.2 10.77.1.1\" { capacity-kbit = 64 }"));
    ck_assert_str_eq(pp_harness_path(1, true), "1 4 3 0");
    ck_assert(pp_harness_command("drain 10.77.1.4"));
    ck_assert_str_eq(pp_harness_path(1, false), "0 1");
}
END_TEST

TEST(protection_keeps_off_the_links_that_it_is_told_to)
{
    begin(WEIGHING, "0-1 0-2 2-1 0-3 3-4 4-1");
    struct failures first = {0};
    char *trail;

    first.links[pp_harness_link(0, 1)] = true;
    measure(2, 1, (struct pp_quality){.loss_ppm = 50000});
    ck_assert(walk_encoded(1, "down", &first, &trail));
    ck_assert_str_eq(trail, "0 3 4 1");
}
END_TEST

TEST(the_helpers_bear_hops_that_are_not_there)
{
    begin(ROUTING_MODULES "module policy-faulty { fault = protect-nothing }", "0-1 1-2 2-0");
    ck_assert_str_eq(pp_harness_path(1, false), "0 1");
    assert_lacks(pp_harness_log(), "is replaced");
}
END_TEST

TEST(tables_that_are_too_short_are_not_called_into)
{
    begin(ROUTING_MODULES "module cadv {}\nmodule bfd {}\nmodule short-tables {}", "0-1 1-2");
    pp_harness_advance(1000);
    assert_contains(pp_harness_log(), "short-tables: its tree from");
    assert_contains(pp_harness_log(), "its service table has no build function");
    ck_assert_str_eq(text_at(row_of(2), "state"), "managed");
}
END_TEST

TEST(the_released_example_runs_as_it_was_built_with_the_released_configuration)
{
    char *config = read_file(source_path("tests/released/periplus.conf"));

    begin(config, SIMPLE);
    ck_assert_str_eq(text_at(row_of(4), "state"), "managed");
    ck_assert_str_eq(pp_harness_path(7, false), "0 1 6 7");
    *strstr(config, "\nmodule policy-topology-aware") = '#';
    ck_assert(reload(format(
        "%s\nmodule policy-frugal {}\nlink \"10.77.1.6 10.77.1.7\" { tags = {costly} }", config)));
    ck_assert_str_eq(pp_harness_path(7, false), "0 1 5 4 7");
    ck_assert_int_gt(number_at(json_object_get(route_of(7), "link_failures"), "protected"), 0);
}
END_TEST

static const char *const strict_compilers[][2] = {
    {"gcc", "-std=c11"}, {"gcc", "-std=gnu17"}, {"clang-14", "-std=c11"}};

TEST_EACH(each_header_compiles_alone_under_strict_flags, PP_COUNT(strict_compilers))
{
    char *rest = run("ls", source_path("plugins-api/periplus")).out;

    for (const char *header; (header = strtok_r(rest, "\n", &rest));) {
        write_file("use.c",
                   format("#include <periplus/%s>\nint main(void) { return 0; }\n", header));
        struct outcome outcome =
            run(strict_compilers[_i][0], strict_compilers[_i][1], "-fsyntax-only", "-Werror",
                "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wsign-conversion", "-Wshadow",
                "-Wcast-qual", "-Wcast-align", "-Wundef", "-Wwrite-strings", "-Wformat=2", "-Wvla",
                "-Wmissing-prototypes", "-Wstrict-prototypes", "-I", source_path("plugins-api"),
                "use.c");
        ck_assert_msg(!outcome.status, "%.3000s", outcome.err);
    }
}
END_TEST

static const char *const overlaps[][2] = {
    {"s/define PP_REG_NEIGHBOUR .*/define PP_REG_NEIGHBOUR PP_REG_TEMPORARY_MAC/", "overlaps"},
    {"s/PPI_PRIORITY_ADVERTS = 219/PPI_PRIORITY_ADVERTS = 218/", "PPI_PRIORITY_ADVERTS overlaps"},
};

TEST_EACH(an_overlap_of_registers_or_priorities_does_not_compile, PP_COUNT(overlaps))
{
    write_file("use.c",
               run("sed", overlaps[_i][0], source_path("plugins-api/periplus/allotments.h")).out);
    assert_contains(run("gcc", "-fsyntax-only", "-I", source_path("plugins-api"), "use.c").err,
                    overlaps[_i][1]);
}
END_TEST
