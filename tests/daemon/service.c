/* The controller as an operator meets it: under a service manager, in the log, and while waiting.
 */
#include "peer.h"
#include "support/supervisor.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>

#define NAMES                                    \
    "switch \"127.77.0.2\" { name = hilltop }\n" \
    "switch \"127.77.0.3\" { name = valley }\n"

TEST(the_service_manager_hears_that_it_is_ready_and_alive)
{
    int manager = supervisor_listen();
    start_on_loopback("");
    peer_join(1);
    await(occurrences(supervisor_heard(manager), "WATCHDOG=1") > 2 &&
          strstr(supervisor_heard(manager), "STATUS=1 of 1 switches are managed"));
    ck_assert_uint_eq(occurrences(supervisor_heard(manager), "READY=1"), 1);
}
END_TEST

TEST(a_start_that_fails_is_never_called_ready)
{
    int manager = supervisor_listen();
    write_file("site.conf", "module nonesuch {}\n");
    ck_assert_int_eq(run(built("bin/periplusd"), "-c", "site.conf").status, 1);
    assert_contains(supervisor_heard(manager), "STATUS=site.conf:1: module nonesuch");
    assert_lacks(supervisor_heard(manager), "READY=1");
}
END_TEST

TEST(lines_for_the_journal_carry_their_priority)
{
    struct stat log;
    write_file("periplusd.log", "");
    ck_assert_int_eq(stat("periplusd.log", &log), 0);
    setenv("JOURNAL_STREAM", format("%ju:%ju", (uintmax_t)log.st_dev, (uintmax_t)log.st_ino), 1);
    start_on_loopback(NAMES);
    peer_join(2);
    struct outcome refused = reload_on_loopback("nonesuch = 1");
    assert_contains(controller_log(), "<6>hilltop is connected\n");
    assert_contains(controller_log(), "<4>warning: there is no tls section");
    assert_contains(controller_log(), "<3>error: ");
    assert_contains(refused.err, "periplusctl: error: ");
}
END_TEST

/* Each reload that fails writes one long line. */
static void fill_the_log(void)
{
    struct channel client;
    struct error error;
    static const char request[] = "{\"command\": \"reload\"}\n";

    ck_assert_int_ne(reload_on_loopback(format("module %0200d {}", 0)).status, 0);
    ck_assert(channel_open(&client, scratch_path("control"), "the controller", &error));
    for (int i = 0; i < 3000; i++)
        ck_assert_msg(channel_send(&client, request, strlen(request), &error) &&
                          channel_receive(&client, PATIENCE_S * 1000, &error),
                      "%s", error.text);
    channel_close(&client);
}

static bool log_reports_loss(int log)
{
    static struct buffer text;
    char block[1 << 16];

    for (ssize_t length; (length = read(log, block, sizeof block)) > 0;)
        buffer_bytes(&text, block, (size_t)length);
    return strstr(buffer_text(&text), "lines were dropped here");
}

TEST(a_log_that_is_not_read_loses_lines_and_stops_nothing)
{
    ck_assert_int_eq(mkfifo("periplusd.log", 0600), 0);
    int log = open("periplusd.log", O_RDWR | O_NONBLOCK | O_CLOEXEC);
    start_on_loopback("limits { control-requests = 100000 }");
    ck_assert_int_eq(rename("periplusd.log", "pipe"), 0);
    fill_the_log();
    ck_assert(peer_answers(peer_join(1)));
    ck_assert_int_gt(counter("core", "log-lines-dropped"), 0);
    await(log_reports_loss(log));
}
END_TEST

static void lose(struct peer *peer)
{
    channel_close(&peer->channel);
    await(has_state(peer, "lost"));
}

TEST(wait_shows_progress_and_who_is_missing)
{
    start_on_loopback(NAMES);
    peer_join(1);
    lose(peer_join(2));
    assert_contains(
        ctl("wait", "4", "--timeout", "0").err,
        "1 of 4 switches are managed; missing: hilltop (lost), valley (not seen); 1 more "
        "has never connected");

    pid_t waiting = process_start((struct launch){
        ARGV(built("bin/periplusctl"), "-s", "control", "wait", "3"), .out = "out", .err = "err"});
    await(strstr(read_file("err"), "1 of 3 switches are managed"));
    peer_join(2);
    await(strstr(read_file("err"), "2 of 3 switches are managed; missing: valley (not seen)\n"));
    peer_join(3);
    ck_assert_int_eq(process_wait(waiting), 0);
    ck_assert_str_eq(read_file("out"), "");
}
END_TEST

TEST(a_forgotten_switch_is_not_listed_frees_its_place_and_may_come_back)
{
    start_on_loopback(NAMES "limits { switches = 2 }");
    struct peer *first = peer_join(1);
    struct peer *second = peer_join(2);
    assert_contains(ctl("forget", "hilltop").err, "only a lost switch can be forgotten");
    assert_contains(ctl("forget", "valley").err, "there is no switch valley");
    lose(second);
    ck_assert_str_eq(ctl("forget", "hilltop").out, "127.77.0.2 is forgotten.\n");
    ck_assert_ptr_null(switch_row("127.77.0.2"));
    assert_contains(ctl("events").out, "switch.forgotten  hilltop");
    peer_join(3);
    lose(first);
    ck_assert_int_eq(ctl("forget", "127.77.0.1").status, 0);
    second = peer_join(2);
    await(has_state(second, "managed"));
}
END_TEST
