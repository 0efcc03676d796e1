/* No change of a site's settings can strand it. */
#include "support/pki.h"
#include "support/supervisor.h"
#include "survey.h"
#include "traffic.h"

#include <signal.h>

#define SWITCH built("bin/periplus-switch")
#define AGENT_ARGUMENTS "--settings", "settings", "--state-directory", "state"
#define GOOD "--address 10.77.1.1/16 --controller " ANYCAST " cable0"
#define OTHER_NETWORK "--address 10.88.1.1/16 --controller 10.88.255.254 cable0"
#define KEPT "are kept to go back to"

#define await_line(text, times)                                                                   \
    eventually(PATIENCE_S, occurrences(agent_log(1), text) >= (times), "no \"%s\" in:\n%s", text, \
               agent_log(1))

static void set_flags(const char *flags)
{
    write_file("settings", format("FLAGS=\"--trial-timeout 5 %s\"\n", flags));
}

static void reload_with(const char *flags)
{
    set_flags(flags);
    ck_assert_int_eq(kill(rig.nodes[1].agent, SIGHUP), 0);
}

/* Nothing is left of the running switch but what is on its disk. */
static void reboot(void)
{
    process_stop(rig.nodes[1].agent, SIGKILL);
    rig_kill_ovs(1);
    rig_run(1, ARGV("ip", "link", "delete", "periplus0"));
    rig_start_ovs(1);
    rig_start_agent(1, ARGV(AGENT_ARGUMENTS));
}

static void boot_with(const char *config, const char *flags)
{
    rig_start_controller(config);
    rig_prepare(0, WITH_AGENT);
    set_flags(flags);
    rig_start_agent(1, ARGV(AGENT_ARGUMENTS));
    await_line(KEPT, 1);
}

static void boot(void)
{
    rig_wire("0-1");
    boot_with(BASIC_MODULES, GOOD);
}

static bool is_back(void)
{
    return strstr(rig_run(1, ARGV("ip", "address")).out, "10.77.1.1/16") && in_touch(1) &&
           is_in_state(1, "managed");
}

static const char *const typos[][2] = {
    {"FLAGS=\"--adress 10.77.1.1/16 --controller " ANYCAST " cable0\"\n", "no flag --adress"},
    {"FLAG=\"" GOOD "\"\n", "settings:1: this line holds flags"},
    {"", "sets no FLAGS"},
    {"FLAGS=\"" GOOD " --ca absent --certificate absent --key absent\"", "No such file"},
};

TEST(settings_that_cannot_work_are_refused_even_after_a_reboot)
{
    boot();
    for (size_t i = 0; i < sizeof typos / sizeof *typos; i++) {
        write_file("settings", typos[i][0]);
        reboot();
        await_line("is prepared", 1);
        await(is_back());
        assert_contains(agent_log(1), typos[i][1]);
        assert_contains(agent_log(1), "error: ");
    }
    assert_contains(on(1, SWITCH, "status"), "The new settings are refused");
    assert_contains(rig_run(1, ARGV(SWITCH, "accept")).err, "no new settings to accept");
}
END_TEST

TEST(under_a_service_manager_the_first_start_reports_a_typo_and_the_next_survives_it)
{
    boot();
    rig_stop_agent(1);
    int manager = supervisor_listen();
    write_file("settings", typos[0][0]);
    struct outcome first = rig_run(1, ARGV(SWITCH, "--agent", AGENT_ARGUMENTS));
    ck_assert_int_eq(first.status, 1);
    assert_contains(first.err, typos[0][1]);
    assert_lacks(supervisor_heard(manager), "READY=1");

    rig_start_agent(1, ARGV(AGENT_ARGUMENTS));
    await(strstr(supervisor_heard(manager), "READY=1") &&
          occurrences(supervisor_heard(manager), "WATCHDOG=1") > 3 && is_back());
    assert_contains(supervisor_heard(manager), "The new settings are refused");
}
END_TEST

static const char *const wrong[] = {
    OTHER_NETWORK,
    "--address 10.77.1.1/16 --controller 10.77.255.253 cable0",
    "--address 10.77.1.0/16 --controller " ANYCAST " cable0",
    "--address 10.77.1.1/16 --controller " ANYCAST " --prune cabel0",
    GOOD " --root",
};

TEST(settings_that_do_not_reach_the_controller_are_given_up)
{
    boot();
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
        size_t before = occurrences(agent_log(1), "has gone back to");
        size_t prepared = occurrences(agent_log(1), "is prepared");
        reload_with(wrong[i]);
        await_line("has gone back to", before + 1);
        await_line("is prepared", prepared + 2);
        await(is_back());
        ck_assert_str_eq(on(1, "ovs-vsctl", "list-ports", "periplus0"), "cable0\n");
    }
    ck_assert_uint_eq(occurrences(agent_log(1), KEPT), 1);
}
END_TEST

TEST(settings_that_reach_the_controller_take_the_place_of_the_old_with_no_loss)
{
    boot();
    long sessions = sessions_of(1);
    struct stream stream = stream_start(1);
    reload_with(GOOD " --route 192.0.2.0/24");
    await_line(KEPT, 2);
    reload_with(GOOD " --route 192.0.2.0/42");
    await_line("are refused", 1);
    await_line("is prepared", 3);
    assert_no_loss(stream);
    ck_assert_int_eq(sessions_of(1), sessions);
    assert_contains(on(1, "ip", "route"), "192.0.2.0/24");
}
END_TEST

static void move_the_root(void)
{
    rig_stop_agent(0);
    controller_stop(SIGTERM);
    on(0, SWITCH, "remove");
    rig_start_agent(
        0, ARGV("--address=10.88.1.0/16", "--controller=10.88.255.254", "--root", "cable0"));
    rig_start_controller(BASIC_MODULES "address = 10.88.255.254\nnetwork = \"10.88.0.0/16\"");
}

/* The new network appears only after the new settings have failed once. */
TEST(a_switch_that_is_moved_to_another_network_joins_it)
{
    boot();
    reload_with(OTHER_NETWORK);
    await_line("has gone back to", 1);
    move_the_root();
    await(!strcmp(text_at(switch_row("10.88.1.1"), "state"), "managed"));
    await_line(KEPT, 2);
    assert_contains(read_file("state/proven.json"), "10.88.1.1");
}
END_TEST

TEST(accepted_settings_stay_though_the_old_network_is_still_there)
{
    boot();
    reload_with(OTHER_NETWORK);
    await_line("has gone back to", 1);
    on(1, SWITCH, "accept");
    await(strstr(on(1, "ip", "address"), "10.88.1.1/16"));
    reboot();
    await_line("is prepared as 10.88.1.1", 1);
    assert_lacks(agent_log(1), "on trial");
}
END_TEST

static const char *tls_flags(const char *directory, const char *address)
{
    const char *at = scratch_path(directory);
    return format("--ca=%s/ca.pem --certificate=%s/%s.pem --key=%s/%s.key", at, at, address, at,
                  address);
}

/* The files are valid and belong together, so only a trial can tell. */
TEST(tls_files_that_are_overwritten_with_another_networks_are_given_up)
{
    rig_wire("0-1");
    pki("init", "pki");
    pki("issue", "pki", "10.77.1.0", "10.77.1.1");
    pki("init", "other");
    pki("issue", "other", "10.77.1.1");
    run("cp", "-r", "pki", "site");
    char *root_flags = (char *)tls_flags("pki", "10.77.1.0");
    for (size_t i = 0; root_flags; i++)
        rig.flags[0][i] = strsep(&root_flags, " ");
    boot_with(format(BASIC_MODULES "%s", tls_section("pki")),
              format(GOOD " %s", tls_flags("site", "10.77.1.1")));

    run("cp", "other/ca.pem", "other/10.77.1.1.pem", "other/10.77.1.1.key", "site");
    await_line("has gone back to", 1);
    await(is_back());
    run("rm", "-r", "site");
    reboot();
    await_line("is prepared", 1);
    await(is_back());
}
END_TEST

TEST(damaged_or_removed_state_is_not_gone_back_to)
{
    boot();
    write_file("state/proven.json", "{\"version\": 1, \"fla");
    reboot();
    await_line(KEPT, 1);
    assert_contains(agent_log(1), "is set aside");
    assert_contains(read_file("state/proven.json.damaged"), "\"fla");

    rig_stop_agent(1);
    on(1, SWITCH, "remove");
    write_file("settings", "#FLAGS=\"" GOOD "\"\n");
    assert_contains(rig_run(1, ARGV(SWITCH, "--agent", AGENT_ARGUMENTS)).err, "nothing to do");
    ck_assert_str_eq(on(1, "ovs-vsctl", "list-br"), "");
}
END_TEST

TEST(flags_that_the_service_sets_itself_come_before_the_files)
{
    rig_wire("0-1");
    set_flags(OTHER_NETWORK);
    setenv("FLAGS", GOOD, 1);
    rig_start_agent(1, ARGV(AGENT_ARGUMENTS));
    await_line("is prepared as 10.77.1.1", 1);
}
END_TEST

TEST(check_judges_the_machine_and_changes_nothing)
{
    rig_wire("0-1 0-1");
    on(1, "ovs-vsctl", "--no-wait", "add-br", "theirs", "--", "add-port", "theirs", "cable1");
    on(1, "ip", "link", "set", "cable0", "down");
    set_flags(GOOD " eth9");
    struct outcome valid = rig_run(1, ARGV(SWITCH, "--check", "--agent", AGENT_ARGUMENTS));
    ck_assert_int_eq(valid.status, 0);
    assert_contains(valid.err, "there is no interface eth9");
    set_flags(GOOD " cable1");
    struct outcome taken = rig_run(1, ARGV(SWITCH, "--check", AGENT_ARGUMENTS));
    ck_assert_int_eq(taken.status, 1);
    assert_contains(taken.err, "cable1 belongs to another bridge");
    ck_assert_str_eq(on(1, "ovs-vsctl", "list-br"), "theirs\n");
    assert_contains(on(1, "ip", "link", "show", "cable0"), "state DOWN");
    ck_assert_int_ne(access("state", F_OK), 0);
}
END_TEST
