/* TLS with real switches. */
#include "survey.h"
#include "traffic.h"

#include "support/pki.h"

#include <periplus/memory.h>

#include <signal.h>

#define MODULES PROTECTING_MODULES "module bfd { interval-ms = 300 }\n"

static const char *file_of(const char *holder, const char *suffix)
{
    return scratch_path(format("%s.%s", holder, suffix));
}

static const char *holder_of(int node)
{
    return format("pki/%s", rig.nodes[node].address);
}

/* The paths are relative, as someone at a prompt would give them. */
static void equip(int node)
{
    pki("issue", "pki", rig.nodes[node].address);
    rig.flags[node][0] = "--ca=pki/ca.pem";
    rig.flags[node][1] = format("--certificate=%s.pem", holder_of(node));
    rig.flags[node][2] = format("--key=%s.key", holder_of(node));
}

static void equip_all(const char *edges)
{
    rig_wire(edges);
    pki("init", "pki");
    for (int node = 0; node < rig.node_count; node++)
        equip(node);
}

static void boot(const char *edges)
{
    equip_all(edges);
    rig_boot("", format(MODULES "%s", tls_section("pki")), WITH_AGENT);
}

static char *log_of(int node, const char *name)
{
    return read_file(format("%s/%s.log", rig.nodes[node].home, name));
}

/* BFD comes up only if the databases are connected too. */
TEST(a_switch_whose_clock_says_1970_joins)
{
    rig.clocks[2] = "@1970-01-01 00:00:01";
    boot("0-1 1-2");
    await(bfd_is_up());
    assert_contains(log_of(2, "ovs-vswitchd"), "1970-01-01T");
    assert_contains(on(2, "ovs-vsctl", "show"), "Manager \"ssl:");
    assert_contains(on(2, built("bin/periplus-switch"), "status"), "connected to");
}
END_TEST

/* periplus-switch would refuse the wrong files, so they go to Open vSwitch directly. */
static void assert_kept_out(const char *holder, const char *complaint)
{
    on(2, "ovs-vsctl", "set-ssl", file_of(holder, "key"), file_of(holder, "pem"),
       file_of("pki/ca", "pem"));
    await(strstr(controller_log(),
                 format("from 10.77.1.2 is ended: its certificate is %s", complaint)));
}

TEST(a_switch_with_the_wrong_certificate_or_none_is_never_managed)
{
    boot("0-1");
    long sessions = all_sessions();
    rig_wire("1-2");
    rig_prepare(1, WITHOUT_AGENT);
    rig_prepare(2, WITH_AGENT);
    await(strstr(controller_log(), "from 10.77.1.2 is ended: it speaks plain TCP"));
    rig_stop_agent(2);

    equip(2);
    pki("revoke", "pki", rig.nodes[2].address);
    ck_assert_int_eq(ctl("reload").status, 0);
    /* An agent would put its own files back. */
    rig_prepare(2, WITHOUT_AGENT);
    assert_kept_out(holder_of(2), "revoked");
    pki("init", "other");
    pki("issue", "other", rig.nodes[2].address);
    assert_kept_out("other/10.77.1.2", "not trusted");
    assert_kept_out(holder_of(1), "for 10.77.1.1");
    assert_that(!switch_row(rig.nodes[2].address) && all_sessions() == sessions && in_touch(1));
}
END_TEST

static const char *const servers[] = {"pki/controller", "pki/10.77.1.0"};

/* The controller's own certificate shows that the stand-in would do. */
TEST_EACH(a_switchs_certificate_cannot_pose_as_the_controllers, PP_COUNT(servers))
{
    equip_all("0-1");
    rig_prepare(0, WITH_AGENT);
    rig_start(0, "server",
              ARGV("openssl", "s_server", "-rev", "-accept", format("%s:6653", ANYCAST), "-cert",
                   file_of(servers[_i], "pem"), "-key", file_of(servers[_i], "key")));
    eventually(PATIENCE_S,
               _i ? strstr(log_of(0, "ovs-vswitchd"), "certificate verify failed")
                  : strstr(log_of(0, "server"), "ESTABLISHED"),
               "%s", log_of(0, "server"));
    if (_i)
        assert_lacks(log_of(0, "server"), "ESTABLISHED");
}
END_TEST

TEST(certificates_are_renewed_and_revoked_with_no_restart)
{
    boot("0-1 1-2");
    long before = sessions_of(2);
    long others = all_sessions() - before;
    struct stream stream = stream_start(2);

    pki("issue", "pki", "controller", rig.nodes[2].address);
    pki("revoke", "pki", "--old", rig.nodes[2].address);
    ck_assert_int_eq(ctl("reload").status, 0);
    await(sessions_of(2) > before && network_is_whole() && bfd_is_up());
    assert_no_loss(stream);

    pki("revoke", "pki", rig.nodes[2].address);
    ck_assert_int_eq(ctl("reload").status, 0);
    await(strstr(controller_log(), "from 10.77.1.2 is ended: its certificate is revoked"));
    assert_that(is_in_state(2, "lost") && sessions_of(0) + sessions_of(1) == others);
}
END_TEST

TEST(a_running_network_moves_to_tls_with_every_switch_in_reach)
{
    rig_boot("0-1 1-2", MODULES, WITH_AGENT);
    await(bfd_is_up());
    struct stream stream = stream_start(2);

    pki("init", "pki");
    for (int node = rig.node_count; node-- > 0;) {
        process_stop(rig.nodes[node].agent, SIGTERM);
        equip(node);
        rig_prepare(node, WITH_AGENT);
    }
    await(strstr(controller_log(), "it speaks TLS, and this controller has no tls section"));
    ck_assert_int_eq(controller_reload(format(MODULES "%s", tls_section("pki"))).status, 0);
    await(network_is_whole() && bfd_is_up());
    assert_no_loss(stream);
}
END_TEST

static const char *refusal_of(const char *ca, const char *holder)
{
    return rig_run(1, ARGV(built("bin/periplus-switch"), "--address=10.77.1.1/16", "--controller",
                           ANYCAST, "--ca", ca, "--certificate", file_of(holder, "pem"), "--key",
                           file_of(holder, "key"), "cable0"))
        .err;
}

TEST(files_that_would_strand_a_switch_change_nothing)
{
    equip_all("0-1");
    pki("init", "other");
    assert_contains(refusal_of("pki/ca.pem", holder_of(0)), "is for 10.77.1.0");
    assert_contains(refusal_of("pki/ca.pem", "pki/controller"), "not a certificate for a switch");
    assert_contains(refusal_of("other/ca.pem", holder_of(1)), "is not from an authority in");
    assert_contains(refusal_of("absent.pem", holder_of(1)), "No such file");
    on(1, "ovs-vsctl", "set-ssl", "/their.key", "/their.pem", "/their-ca.pem");
    assert_contains(refusal_of("pki/ca.pem", holder_of(1)), "uses /their.pem for TLS already");
    ck_assert_str_eq(on(1, "ovs-vsctl", "list-br"), "");

    on(1, "ovs-vsctl", "del-ssl");
    rig_prepare(1, WITHOUT_AGENT);
    on(1, built("bin/periplus-switch"), "remove");
    ck_assert_str_eq(on(1, "ovs-vsctl", "get-ssl"), "");
}
END_TEST

/* Open vSwitch would give both handshakes a second, and each takes longer. */
TEST(a_switch_and_its_database_connect_over_a_satellite)
{
    equip_all("0-1");
    link_shape(rig_link(0, 1), "delay=350ms");
    rig_boot("", format(MODULES "%s", tls_section("pki")), WITH_AGENT);
    await(bfd_is_up());
}
END_TEST
