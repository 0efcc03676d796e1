/* Flows that a switch rejects, and sets whose cookies look alike. */
#include "bench.h"

#include "support/cookies.h"

#include <periplus/advert.h>

/* Those that the root sends in the next few seconds, and that go beyond its neighbours. */
static size_t count_floods(const char *action)
{
    size_t count = 0;
    struct pp_advert advert;

    pp_harness_clear_records();
    pp_harness_advance(3000);
    for (const struct pp_sent_packet *packet; (packet = pp_harness_take_packet());)
        count += packet->sw == sw_of(0) && strstr(packet->actions, action) &&
                 pp_advert_read(packet->frame, packet->length, &advert) &&
                 advert.hop_limit > PP_ADVERT_LOCAL_HOPS;
    return count;
}

TEST_EACH(discovery_goes_on_when_the_root_rejects_another_modules_flow, 2)
{
    begin(BASIC_MODULES, "0-1");
    pp_harness_reject(sw_of(0), "probe", NULL);
    ck_assert(reload(BASIC_MODULES "module probe {}"));
    if (_i)
        pp_harness_connect("10.77.1.0", true, 2);
    assert_contains(text_at(row_of(0), "waiting"), "rejected a flow of module probe (set marks");
    ck_assert_uint_eq(count_floods("resubmit"), 3);
    pp_harness_reject(sw_of(0), NULL, NULL);
    ck_assert_str_eq(text_at(row_of(0), "state"), "managed");
}
END_TEST

TEST(discovery_goes_on_when_the_root_rejects_the_flows_that_flood)
{
    begin(UNIFORM, "0-1 0-2");
    pp_harness_reject(sw_of(0), "cadv", NULL);
    ck_assert(reload(BASIC_MODULES));
    ck_assert_uint_eq(count_floods("output:2"), 3);
}
END_TEST

TEST(a_route_that_the_root_rejects_holds_back_no_other)
{
    begin(UNIFORM, "0-1");
    pp_harness_reject(sw_of(0), "graph-routing", "to 10.77.1.2");
    pp_harness_network("1-2 1-3");
    ck_assert_str_eq(text_at(row_of(2), "state"), "joining");
    ck_assert_str_eq(text_at(row_of(3), "state"), "managed");
    pp_harness_reject(sw_of(0), NULL, NULL);
    ck_assert_str_eq(text_at(row_of(2), "state"), "managed");
}
END_TEST

/* With the switch away, its flows outlast the module, as they do a controller. */
TEST(a_set_leaves_alone_the_flows_of_another_with_a_like_cookie)
{
    const char *names[2];

    find_colliding_sets(names);
    begin(format("module sets { names = {%s, %s} }", names[0], names[1]), "0-1");
    size_t bundles = pp_harness_bundles(sw_of(1));
    pp_harness_disconnect(sw_of(1));
    ck_assert(reload("") && reload(format("module sets { names = {%s} }", names[0])));
    pp_harness_connect("10.77.1.1", false, 2);
    ck_assert_uint_eq(pp_harness_bundles(sw_of(1)), bundles);
}
END_TEST
