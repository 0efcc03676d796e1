/* Circuits: their configuration, their state, and what a change disturbs. */
#include "bench.h"

#include <periplus/access.h>
#include <periplus/pipeline.h>

#define MODULES UNIFORM "module restoration {}\n"
#define WITH(circuits) MODULES "module circuits {\n" circuits "\n}\n"
#define CLINIC "circuit clinic { ends = {\"10.77.1.1:p3\", \"10.77.1.3:p3\"} }\n"
#define SQUARE "0-1 1-2 2-3 3-4 4-1"

static void set(unsigned number, const char *interface, const char *column, const char *key,
                const char *value)
{
    pp_harness_set_setting(sw_of(number), (struct pp_setting){interface, column, key, value});
}

static void answer(unsigned number, const char *interface, const char *text)
{
    set(number, PP_ACCESS_ROW, PP_ACCESS_COLUMN, PP_ACCESS_VERSION_KEY, PP_ACCESS_VERSION);
    set(number, PP_ACCESS_ROW, PP_ACCESS_COLUMN, format(PP_ACCESS_ANSWER_KEY "%s", interface),
        text);
    pp_harness_advance(0);
}

static bool is_wanted(unsigned number, const char *interface)
{
    return pp_setting_get(test_module, sw_of(number), PP_ACCESS_ROW, PP_ACCESS_COLUMN,
                          format(PP_ACCESS_WANTED_KEY "%s", interface));
}

static const json_t *circuit(size_t index)
{
    pp_harness_advance(1000);
    return json_array_get(command_json("circuits"), index);
}

static void begin_with_clinic(const char *config)
{
    begin(config, SQUARE);
    answer(1, "p3", "userspace 53249");
    answer(3, "p3", "kernel 53250");
    ck_assert_str_eq(text_at(circuit(0), "state"), "up");
}

static const struct {
    const char *text, *message;
} mistakes[] = {
    {"circuit a {}", ":6: circuit a: it needs two ends"},
    {"circuit a { ends = {\"x:p\", \"y:p\", \"z:p\"} }", "it needs two ends"},
    {"circuit a { ends = {\"x\", \"y:p\"} }", "x is no end; write SWITCH:INTERFACE"},
    {"circuit a { ends = {\"x:p 3\", \"y:p\"} }", "x:p 3 is no end"},
    {"circuit a { ends = {\"x:p:4095\", \"y:p\"} }", "the VLAN of x:p:4095 is not a number from 1"},
    {"circuit a { ends = {\"x:p:1O\", \"y:p\"} }", "the VLAN of x:p:1O is not"},
    {"circuit a { ends = {\"x:p\", \"x:p:5\"} }", "x:p:5 is in use already, as x:p in circuit a"},
    {CLINIC "circuit b { ends = {\"y:p\", \"10.77.1.3:p3\"} }",
     ":7: circuit b: 10.77.1.3:p3 is in use"},
    {"circuit a { ends = {\"x:p\", \"y:p\"} rate = 10 }", "rate is 10; use 8kbit to 32gbit"},
    {"circuit a { end = \"x:p\" }", "a: there is no key end; the keys are ends, rate, avoid-tags"},
    {"ends = {\"x:p\"}", "there is no key ends; the keys are circuit"},
    {"circuit = a", "circuit is a section; write circuit \"NAME\" { ... }"},
    {"circuit { ends = {} }", ":6: circuit has no name"},
    {"curcuit a {}", ":6: circuits takes no section called curcuit"},
    {CLINIC CLINIC, "circuit clinic already has a section"},
    {"circuit a {\ncircuit b {}", ":6: this { is never closed"},
};

TEST_EACH(a_mistake_is_named_and_changes_nothing, PP_COUNT(mistakes))
{
    begin_with_clinic(WITH(CLINIC));
    size_t bundles = all_bundles();

    ck_assert(!reload(format(WITH("%s"), mistakes[_i].text)));
    assert_contains(pp_harness_log(), mistakes[_i].message);
    ck_assert_str_eq(text_at(circuit(0), "state"), "up");
    ck_assert_uint_eq(all_bundles(), bundles);
}
END_TEST

TEST(a_circuit_says_what_it_waits_for)
{
    begin(WITH(CLINIC), SQUARE);
    assert_contains(text_at(circuit(0), "why"),
                    "10.77.1.1:p3: its switch's periplus-switch is too old");
    answer(1, "other", "");
    assert_contains(text_at(circuit(0), "why"), "an end needs periplus-switch --agent");
    ck_assert(is_wanted(1, "p3"));
    answer(1, "p3", "userspace 1");
    assert_lacks(pp_harness_flows(sw_of(1)), "table=81");
    answer(1, "p3", "userspace 53249");
    answer(3, "p3", "it is a backbone link");
    assert_contains(text_at(circuit(0), "why"), "10.77.1.3:p3: it is a backbone link");
    answer(3, "p3", "kernel 53250");
    ck_assert_str_eq(text_at(circuit(0), "protection"), "full");
    assert_contains(text_at(circuit(0), "warning"), "cannot put control traffic before it");
    pp_harness_disconnect(sw_of(3));
    assert_contains(text_at(circuit(0), "why"), "its switch is lost");
    assert_contains(pp_harness_command("events"), "circuit.down");
    assert_contains(pp_harness_flows(sw_of(1)), "table=80");
}
END_TEST

TEST(a_circuit_to_another_domain_is_refused_with_the_reason)
{
    begin(
        WITH("circuit far { ends = {\"10.77.1.9:p3\", \"10.77.1.1:p3\"} }") "module cadv "
                                                                            "{}\nmodule domains {}",
        SQUARE);
    assert_contains(text_at(circuit(0), "why"), "a circuit cannot cross between domains");
}
END_TEST

TEST(a_reload_touches_only_the_circuits_that_it_changes)
{
    begin_with_clinic(WITH(CLINIC));
    size_t bundles[] = {pp_harness_bundles(sw_of(1)), pp_harness_bundles(sw_of(3))};

    ck_assert(
        reload(WITH("circuit school { ends = {\"10.77.1.2:p3\", \"10.77.1.4:p3:7\"} }\n" CLINIC)));
    answer(2, "p3", "userspace 53249");
    answer(4, "p3", "userspace 53249");
    ck_assert_str_eq(text_at(circuit(0), "state"), "up");
    ck_assert(reload(WITH(CLINIC)));
    circuit(0);
    ck_assert(!is_wanted(2, "p3") && is_wanted(1, "p3"));
    assert_lacks(pp_harness_flows(sw_of(2)), "table=8");
    ck_assert(pp_harness_bundles(sw_of(1)) == bundles[0] &&
              pp_harness_bundles(sw_of(3)) == bundles[1]);
}
END_TEST

static const char *middle_of_path(void)
{
    return json_string_value(json_array_get(json_object_get(circuit(0), "path"), 1));
}

TEST(it_follows_drains_and_failures_and_keeps_off_tagged_links)
{
    begin_with_clinic(WITH(CLINIC));
    ck_assert_str_eq(middle_of_path(), "10.77.1.2");
    pp_harness_command("drain 10.77.1.2");
    ck_assert_str_eq(middle_of_path(), "10.77.1.4");
    pp_harness_command("undrain 10.77.1.2");
    ck_assert(reload(WITH("circuit clinic { ends = {\"10.77.1.1:p3\", \"10.77.1.3:p3\"} avoid-tags "
                          "= {metered} }") "link \"10.77.1.2 10.77.1.3\" { tags = {metered} }"));
    ck_assert_str_eq(middle_of_path(), "10.77.1.4");
    ck_assert_str_eq(text_at(circuit(0), "protection"), "none");
    cut(3, 4);
    assert_contains(text_at(circuit(0), "why"), "without the links that avoid-tags names");
    pp_harness_advance(12000);
    assert_lacks(pp_harness_flows(sw_of(1)), "table=80");
    mend(3, 4);
    ck_assert_str_eq(text_at(circuit(0), "state"), "up");
}
END_TEST

TEST(its_mtu_allows_for_the_alternatives_and_the_ends)
{
    begin_with_clinic(WITH(CLINIC));
    struct pp_endpoint spare = end_of(4, 3);
    set(4, pp_port_get(test_module, spare.sw, spare.port)->name, "mtu", NULL, "1400");
    circuit(0);
    ck_assert_int_eq(number_at(circuit(0), "mtu"), 1400 - 2 * PP_HEADER_BYTES - 18);
    assert_contains(text_at(circuit(0), "advice"), "10.77.1.4:eth1 from 1400 to 1566");
    assert_contains(pp_harness_flows(sw_of(1)), "check_pkt_larger(1348)");
    set(4, pp_port_get(test_module, spare.sw, spare.port)->name, "mtu", NULL, "9000");
    set(3, "p3", "mtu", NULL, "1280");
    circuit(0);
    ck_assert_str_eq(text_at(circuit(0), "advice"),
                     "raise the MTU of 10.77.1.3:p3 from 1280 to 1500");
}
END_TEST

static void set_all_mtus(unsigned switches, const char *mtu)
{
    const struct pp_port *port;

    for (unsigned number = 0; number < switches; number++)
        for (size_t i = 0; (port = pp_port_at(test_module, sw_of(number), i)); i++)
            set(number, format("%s", port->name), "mtu", NULL, mtu);
    pp_harness_advance(3000);
}

TEST(full_frames_go_before_ways_round_a_second_failure)
{
    begin(ROUTING_MODULES
          "module policy-topology-aware {}\n"
          "module circuits { circuit a { ends = {\"10.77.1.1:p3\", \"10.77.1.9:p3\"} } }",
          "0-1 1-2 2-3 4-5 5-6 7-8 8-9 1-4 4-7 2-5 5-8 3-6 6-9");
    answer(1, "p3", "userspace 53249");
    answer(9, "p3", "userspace 53249");
    set_all_mtus(10, "1700");
    ck_assert_int_le(number_at(circuit(0), "mtu"), 1700 - 42 - 2 * PP_HEADER_BYTES);
    set_all_mtus(10, "1570");
    ck_assert_int_eq(number_at(circuit(0), "mtu"), 1570 - 42 - PP_HEADER_BYTES);
    ck_assert_str_eq(text_at(circuit(0), "protection"), "full");
    set_all_mtus(10, "1700");
    ck_assert_int_le(number_at(circuit(0), "mtu"), 1700 - 42 - 2 * PP_HEADER_BYTES);
}
END_TEST

TEST(an_end_follows_its_switchs_name_and_is_not_used_twice)
{
#define NAMED(address)                                                     \
    WITH(CLINIC "circuit twin { ends = {\"hill:p3\", \"10.77.1.2:p4\"} }") \
    "switch " address " { name = hill }"
    begin_with_clinic(NAMED("10.77.1.1"));
    assert_contains(text_at(circuit(1), "why"), "hill:p3: another end uses it already");
    ck_assert(reload(NAMED("10.77.1.4")));
    circuit(1);
    ck_assert(is_wanted(4, "p3") && is_wanted(1, "p3"));
#undef NAMED
}
END_TEST

/* With its label, a packet must not have more headers than a switch can take off. */
TEST(a_circuit_round_a_long_ring_leaves_room_for_its_label)
{
    const char *ring = "39-0";

    for (unsigned i = 0; i < 39; i++)
        ring = format("%s %u-%u", ring, i, i + 1);
    begin(WITH("circuit long { ends = {\"10.77.1.1:p3\", \"10.77.1.20:p3\"} }"), ring);
    answer(1, "p3", "userspace 53249");
    answer(20, "p3", "userspace 53249");
    ck_assert_str_eq(text_at(circuit(0), "protection"), "full");
    for (char *rest = format("%s", pp_harness_flows(sw_of(1))), *line;
         (line = strsep(&rest, "\n"));)
        if (strstr(line, "->nsh_si"))
            ck_assert_uint_lt(occurrences(line, "encap(nsh)"), PP_MAX_HEADERS);
    assert_contains(pp_harness_flows(sw_of(1)), "0xfe->nsh_si");
}
END_TEST
