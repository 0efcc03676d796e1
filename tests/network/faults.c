/* Switches that are set up wrongly, or changed while they run. */
#include "survey.h"
#include "traffic.h"
#include "wiring.h"

#include <signal.h>

#define FULL PROTECTING_MODULES "module bfd { interval-ms = 300 }\nmodule restoration {}\n"

TEST(a_clone_is_refused_and_the_original_keeps_working)
{
    rig_boot("0-1 1-2", FULL, WITH_AGENT);
    long sessions = all_sessions();
    rig_wire("1-3");
    rig.nodes[3].address = rig.nodes[2].address;
    struct stream stream = stream_start(2);

    rig_prepare(1, WITHOUT_AGENT);
    rig_prepare(3, WITH_AGENT);
    await(counter("bootstrap", "clones") > 2);
    assert_contains(controller_log(),
                    "claims 10.77.1.2, the address of managed switch 000002500a4d0102");
    assert_no_loss(stream);
    assert_that(all_sessions() == sessions && is_in_state(2, "managed") &&
                json_array_size(ask("links")) == 2);
}
END_TEST

/* The newcomer is set up while its link is down. Returns the count of sessions before it comes. */
static long join_after(const char *const *command)
{
    rig_wire("0-1 1-2");
    rig_start_controller(FULL);
    rig_prepare_all_with_link_down(rig_link(1, 2));
    long sessions = all_sessions();
    rig_output(2, command);
    link_set_carrier(rig_link(1, 2), true);
    return sessions;
}

TEST(a_second_switch_with_one_datapath_id_is_refused)
{
    long sessions = join_after(ARGV("ovs-vsctl", "set", "Bridge", "periplus0",
                                    "other_config:datapath-id=000002500a4d0101"));
    await(strstr(controller_log(), "from 10.77.1.2 is ended: it (datapath id 000002500a4d0101) has "
                                   "the same datapath id as 10.77.1.1"));
    assert_that(all_sessions() == sessions && in_touch(1));
}
END_TEST

TEST(a_switch_that_speaks_only_openflow_10_is_named_once)
{
    rig_wire("0-1");
    rig_prepare_all(WITHOUT_AGENT);
    on(0, "ovs-vsctl", "set", "Bridge", "periplus0", "protocols=OpenFlow10");
    rig_start_controller(FULL);
    await(counter("core", "sessions-refused") > 1);
    ck_assert_uint_eq(occurrences(controller_log(), "it speaks OpenFlow 1.0 and not 1.3"), 1);
}
END_TEST

TEST(a_full_table_is_named_and_the_switch_is_managed_once_there_is_room)
{
    join_after(ARGV("ovs-vsctl", "--", "--id=@table", "create", "Flow_Table", "flow_limit=3",
                    "overflow_policy=refuse", "--", "set", "Bridge", "periplus0",
                    "flow_tables:41=@table"));
    await(strstr(text_at(switch_row(rig.nodes[2].address), "waiting"),
                 "module graph-routing (set interpreter, stage step, table 41"));
    assert_contains(controller_log(), "the table is full");
    await_rounds(2);
    assert_lacks(controller_log(), "10.77.1.2 is managed");

    on(2, "ovs-vsctl", "clear", "Bridge", "periplus0", "flow_tables");
    await(network_is_whole() && in_touch(2) && table_is_as_declared(2));
}
END_TEST

TEST(flows_and_meters_that_are_deleted_by_hand_come_back_with_no_gap)
{
    rig_boot("0-1 1-2", FULL, WITH_AGENT);
    await(bfd_is_up());
    struct stream stream = stream_start(2);

    on(1, "ovs-ofctl", "-O", "OpenFlow13", "del-flows", "periplus0", "table=20");
    on(1, "ovs-ofctl", "-O", "OpenFlow13", "del-meters", "periplus0");
    await(table_is_as_declared(1));
    assert_no_loss(stream);
}
END_TEST

TEST(a_switch_that_restarts_with_its_ports_exchanged_is_managed_again)
{
    rig_boot("0-1 1-2 2-0", FULL, WITH_AGENT);
    await(bfd_is_up());
    long sessions = sessions_of(1);
    char *first = on(1, "ovs-vsctl", "get", "Interface", "cable0", "ofport");
    char *second = on(1, "ovs-vsctl", "get", "Interface", "cable1", "ofport");

    process_stop(rig.nodes[1].vswitchd, SIGKILL);
    on(1, "ovs-vsctl", "--no-wait", "set", "Interface", "cable0",
       format("ofport_request=%s", strsep(&second, "\n")), "--", "set", "Interface", "cable1",
       format("ofport_request=%s", strsep(&first, "\n")));
    rig_start_vswitchd(1);
    await(sessions_of(1) > sessions && network_is_whole() && bfd_is_up());
    link_set_carrier(rig_link(2, 0), false);
    await(in_touch(2));
}
END_TEST

static void add_port(int node, const char *name, int number)
{
    on(node, "ovs-vsctl", "add-port", "periplus0", name, "--", "set", "Interface", name,
       format("ofport_request=%d", number));
}

TEST(ports_come_and_go_on_a_switch_with_48_sparse_ones)
{
    rig_boot("0-1 1-2", FULL, WITH_AGENT);
    long sessions = all_sessions();
    int spare = namespace_create();

    for (int i = 0; i < 45; i++) {
        veth_create(rig.nodes[1].netns, format("spare%d", i), spare, format("spare%d", i));
        add_port(1, format("spare%d", i), 100 + 1400 * i);
    }
    rig_wire("1-2");
    add_port(1, "cable2", 65279);
    add_port(2, "cable2", 40000);
    await(network_is_whole() && bfd_is_up() &&
          number_at(switch_row(rig.nodes[1].address), "ports") == 48);

    /* An agent would put back a port that its flags list. */
    rig_stop_agent(1);
    on(1, "ovs-vsctl", "del-port", "cable1");
    rig_start_agent(1, ARGV("--address=10.77.1.1/16", "--controller", ANYCAST, "cable0"));
    await(json_array_size(ask("links")) == 2 && in_touch(2) && table_is_as_declared(1));
    await_rounds(2);
    assert_lacks(on(1, "ovs-vsctl", "list-ports", "periplus0"), "cable1");
    assert_that(all_sessions() == sessions);
    /* The boot flows follow too, so the new port is a way to join. */
    await(strstr(flows_of(2), "output:40000"));
}
END_TEST
