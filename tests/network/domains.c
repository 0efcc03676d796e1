/* Several controllers in one network. */
#include "realm.h"
#include "traffic.h"
#include "wiring.h"

#include "support/pki.h"

#include <signal.h>

#define UNWATCHED PROTECTING_MODULES "module restoration {}\nmodule domains {}\n"
#define MODULES UNWATCHED "module bfd { interval-ms = 300 }\nmodule itd {}\n"
#define await_owners(expected) await(!strcmp(owners(), expected))

static void signal_controller(int root, int signal)
{
    controller_choose(root);
    ck_assert_int_eq(kill(controller_pid(), signal), 0);
    controller_choose(0);
}

static char *log_at(int root)
{
    controller_choose(root);
    char *log = controller_log();
    controller_choose(0);
    return log;
}

TEST(roots_reach_each_other_across_a_domain_whose_inner_switch_knows_nothing_of_it)
{
    realm_boot("0-1 2-3 3-4 4-5 6-7", "1-2 5-6", "0 3 7", MODULES);
    await(roots_in_touch(0, 7) && roots_in_touch(0, 3) && roots_in_touch(3, 7));
    await(borders_are_watched());
    transfer(0, 7, 1 << 20);
    ck_assert_str_eq(owners(), "0 0 3 3 3 3 7 7");
    ck_assert_str_eq(text_at(domain_row(0, 3), "state"), "peer");
    ck_assert_str_eq(text_at(domain_row(0, 7), "state"), "distant");
    ck_assert_int_eq(number_at(domain_row(0, 7), "managed"), 2);
    /* As its flows spell the other roots' addresses. */
    assert_contains(flows_of(2), "nw_dst=10.77.1.7");
    assert_lacks(flows_of(4), "10.77.1.7");
    assert_lacks(flows_of(4), "10.77.1.0");
    assert_contains(ctl("domains").out, "10.77.1.3,10.77.1.7");
    assert_contains(ctl("route", "10.77.1.7").out, "10.77.1.0:1 > 10.77.1.1:");
    ck_assert_str_eq(path_of(7, "across"), "0 1 7");
    ck_assert_int_eq(counter("cadv", "foreign-adverts"), 0);
}
END_TEST

TEST(a_second_border_takes_over_with_no_controller)
{
    realm_boot("0-1 0-2 3-4 3-5", "1-4 2-5", "0 3", UNWATCHED "module bfd { interval-ms = 300 }");
    await(borders_are_watched());
    await(strstr(ctl("route", "10.77.1.3").out, "is dead"));
    await_calm();
    ck_assert_str_eq(path_of(3, "across"), "0 1 3");
    signal_controller(0, SIGSTOP);
    signal_controller(3, SIGSTOP);
    link_set_silent(rig_link(1, 4), true);
    eventually(PATIENCE_S, roots_in_touch(0, 3), "the roots are parted");
    signal_controller(0, SIGCONT);
    signal_controller(3, SIGCONT);
    await(!strcmp(path_of(3, "across"), "0 2 3"));
}
END_TEST

TEST(a_border_that_works_one_way_is_given_up_with_no_detector)
{
    realm_boot("0-1 0-2 3-4 3-5", "1-4 2-5", "0 3", UNWATCHED "session-timeout-s = 3");
    await(borders_in_state(0, 3, "up") == 2 && !strcmp(path_of(3, "across"), "0 1 3"));
    interface_set_mute(rig.nodes[1].netns, rig_link(1, 4)->name, true);
    await(borders_in_state(0, 3, "up") == 1 && borders_in_state(3, 0, "up") == 1);
    await(roots_in_touch(0, 3));
}
END_TEST

TEST(switches_leave_a_dead_controller_and_come_back_only_when_told)
{
    realm_boot("0-1 2-3 3-4 4-5", "1-2", "0 5", MODULES);
    await(borders_are_watched());
    long sessions = sessions_of(1);
    realm_kill_controller(5);
    await_owners("0 0 0 0 0 0");
    await(in_touch(5));
    ck_assert_int_eq(sessions_of(1), sessions);

    realm_start_controller(5, MODULES);
    await_owners("0 0 0 0 0 5");
    await(roots_in_touch(0, 5) && !switch_row("10.77.1.5"));
    await_rounds(3);
    ck_assert_str_eq(owners(), "0 0 0 0 0 5");

    assert_that(!ctl("rebalance").status);
    await_owners("0 0 0 5 5 5");
    await(roots_in_touch(0, 5) && borders_in_state(0, 5, "up"));
    assert_that(!ctl("handover").status);
    await_owners("0 5 5 5 5 5");
    await(json_array_size(ask("switches")) == 1 && roots_in_touch(0, 5));
    await(json_object_get(domain_row(5, 0), "handing_over"));
    controller_choose(5);
    assert_contains(ctl("handover").err, "no neighbouring controller can take");
}
END_TEST

TEST(a_partition_leaves_both_sides_managed_and_heals)
{
    realm_boot("0-1 1-2 2-3 4-5", "3-4", "0 5", MODULES);
    await(borders_are_watched());
    long sessions = sessions_of(1);
    link_set_silent(rig_link(1, 2), true);
    await_owners("0 0 5 5 5 5");
    link_set_silent(rig_link(1, 2), false);
    await(roots_in_touch(0, 5) && borders_in_state(0, 5, "up") && borders_in_state(5, 0, "up"));
    await(json_array_size(ask("switches")) == 2);
    ck_assert_str_eq(owners(), "0 0 5 5 5 5");
    ck_assert_int_eq(sessions_of(1), sessions);
}
END_TEST

/* They go on hearing their own controller, and answering each other's ARP. The last answer
 * counts, so dropping those of 4 stands for a race that it always loses. */
TEST(switches_behind_a_link_that_works_one_way_find_another_domain)
{
    realm_boot("0-1 1-2 1-3 2-3 4-5 5-6", "2-4", "0 6", MODULES "session-timeout-s = 3");
    await(borders_are_watched());
    on(4, "nft",
       format("add table netdev race; add chain netdev race out { type filter hook egress "
              "device %s priority 0; }; add rule netdev race out ether type arp drop",
              rig_link(2, 4)->name));
    interface_set_mute(rig.nodes[1].netns, rig_link(0, 1)->name, true);
    await_owners("0 6 6 6 6 6 6");
}
END_TEST

/* With no agent to end it, the session of 2 outlives the silence, and goes on by its old graph. */
TEST(a_switch_follows_the_one_that_it_lies_behind)
{
    realm_boot("0-1 1-2", "1-3", "0 3", UNWATCHED "session-timeout-s = 30");
    await(borders_in_state(0, 3, "up"));
    process_stop(rig.nodes[2].agent, SIGTERM);
    rig.nodes[2].agent = 0;
    link_set_silent(rig_link(0, 1), true);
    await(strstr(log_at(3), "10.77.1.1 is managed"));
    link_set_silent(rig_link(0, 1), false);
    await(strstr(controller_log(), "10.77.1.2 is ended: it has no path within this domain"));
    await_owners("0 3 3 3");
}
END_TEST

TEST(two_domains_share_a_segment_and_a_third_switch_joins_one)
{
    realm_boot("0-1 2-3", "", "0 3", MODULES);
    rig_share_segment((int[]){1, 2, 4}, 3);
    for (int node = 1; node <= 2; node++)
        on(node, "ovs-vsctl", "add-port", "periplus0", rig_link(1, 2)->name);
    await(roots_in_touch(0, 3));
    rig_prepare(4, WITH_AGENT);
    await(owner_of(4) >= 0 && roots_in_touch(owner_of(4), 4));
    await(borders_in_state(0, 3, "up") == 2 && borders_in_state(3, 0, "up") == 2);
    await(!strstr(on(1, "ovs-vsctl", "get", "Interface", rig_link(1, 2)->name, "bfd"), "enable"));
    transfer(0, 3, 1 << 18);
    assert_lacks(on(0, "ping", "-c", "5", "-i", "0.05", "10.77.1.3"), "DUP");
}
END_TEST

TEST(a_border_has_bfd_only_while_both_sides_want_it)
{
    realm_boot("0-1", "1-2", "0 2", MODULES);
    await(borders_are_watched());
    assert_that(!controller_reload(UNWATCHED).status);
    await(!strstr(on(2, "ovs-vsctl", "get", "Interface", rig_link(1, 2)->name, "bfd"), "enable"));
    await(borders_in_state(0, 2, "up") && borders_in_state(2, 0, "up"));
}
END_TEST

static void wire_two_roots_for_tls(void)
{
    rig_wire("0-1");
    pki("init", "pki");
    for (int node = 0; node <= 1; node++) {
        pki("issue", "pki", rig.nodes[node].address);
        rig.flags[node][0] = "--ca=pki/ca.pem";
        rig.flags[node][1] = format("--certificate=pki/%s.pem", rig.nodes[node].address);
        rig.flags[node][2] = format("--key=pki/%s.key", rig.nodes[node].address);
    }
}

static const char *config_as(const char *holder, const char *unbound_peers)
{
    return format(
        UNWATCHED
        "tls { ca = pki/ca.pem  certificate = pki/%s.pem  key = pki/%s.key  unbound-peers = %s }",
        holder, holder, unbound_peers);
}

static void restart_as(int root, const char *holder, const char *unbound_peers)
{
    realm_kill_controller(root);
    realm_start_controller(root, config_as(holder, unbound_peers));
}

TEST(a_peers_certificate_must_be_for_the_root_that_it_claims)
{
    wire_two_roots_for_tls();
    pki("issue", "pki", "controller.10.77.1.0", "controller.10.77.1.1", "controller.10.77.1.9");
    realm_boot("", "", "0 1", config_as("controller", "warn"));
    await(borders_in_state(0, 1, "up"));
    assert_contains(log_at(0), "the controller at 10.77.1.1 could pose as any other");

    restart_as(1, "controller.10.77.1.9", "warn");
    await(strstr(log_at(0), "10.77.1.1 is ended: its certificate is for the root 10.77.1.9"));
    await(!borders_in_state(0, 1, "up"));
    restart_as(1, "controller.10.77.1.1", "refuse");
    await(strstr(log_at(1), "10.77.1.0 is ended: its certificate is for no particular root"));
    restart_as(0, "controller.10.77.1.0", "refuse");
    await(borders_in_state(0, 1, "up") && borders_in_state(1, 0, "up"));
}
END_TEST

TEST(with_tls_only_a_controller_of_the_same_authority_is_a_peer)
{
    wire_two_roots_for_tls();
    const char *config = format(UNWATCHED "%s", tls_section("pki"));
    realm_boot("", "", "0 1", config);
    await(borders_in_state(0, 1, "up"));

    /* Its own root's key, as a thief would have it, from the address that is expected. */
    const char *answer = rig_run(0, ARGV("timeout", "20", "openssl", "s_client", "-quiet", "-bind",
                                         "10.77.1.0", "-connect", "10.77.1.1:6654", "-cert",
                                         "pki/10.77.1.0.pem", "-key", "pki/10.77.1.0.key"))
                             .err;
    assert_contains(answer, "alert");
    assert_contains(log_at(1),
                    "the controller at 10.77.1.0 is ended: its certificate is not trusted");
    ck_assert_str_eq(text_at(domain_row(1, 0), "state"), "peer");
}
END_TEST
