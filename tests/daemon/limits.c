/* Past each limit: a refusal, a counter and a line in the log, and nobody else is the worse. */
#include "peer.h"

#include "support/networks.h"

#include <periplus/memory.h>

#include <signal.h>

static void assert_refused(const char *name, const char *complaint)
{
    await(counter("core", name) > 0);
    assert_contains(controller_log(), complaint);
}

TEST(a_switch_too_many_is_refused_and_a_known_one_is_not)
{
    start_on_loopback("limits { switches = 2 }");
    peer_join(1);
    struct peer *second = peer_join(2);
    struct peer *third = peer_connect(3);

    peer_handshake(third);
    peer_await_close(third);
    assert_refused("sessions-refused", "see the limit switches");
    channel_close(&second->channel);
    await(has_state(second, "lost"));
    ck_assert(peer_answers(peer_join(2)));
}
END_TEST

/* From many addresses, and from one. */
TEST_EACH(silent_peers_make_room_for_a_switch, 2)
{
    start_on_loopback(_i ? "session-timeout-s = 3600"
                         : "session-timeout-s = 3600\nlimits { handshakes = 20 }");
    long idle = controller_descriptors();
    struct peer *first = peer_connect(1);

    for (int i = 2; i <= 100; i++)
        peer_connect(_i ? 1 : i);
    peer_await_close(first);
    ck_assert(peer_answers(peer_join(1)));
    assert_refused("sessions-refused", "have not finished their handshakes");
    await(controller_descriptors() <= idle + 20);
    ck_assert_uint_le(occurrences(controller_log(), "handshakes;"), 20);
}
END_TEST

TEST_EACH(a_port_too_many_ends_the_session, 2)
{
    start_on_loopback(format("limits { ports = %d }", _i ? 4 : 1));
    struct peer *peer = peer_connect(1);

    peer_handshake(peer);
    if (_i) {
        peer_report_port(peer, 3);
        ck_assert(peer_answers(peer));
        peer_report_port(peer, 4);
    }
    peer_await_close(peer);
    assert_refused("sessions-refused", "see the limit ports");
}
END_TEST

/* The controller is stopped meanwhile, so that it reads them all in one second. */
TEST_EACH(packet_ins_are_limited_for_each_port_and_each_switch, 2)
{
    start_on_loopback(
        format("limits { packet-ins-per-port = 10  packet-ins-per-switch = %d }", _i ? 12 : 100));
    struct peer *peers[] = {peer_join(1), peer_join(2)};

    ck_assert_int_eq(kill(controller_pid(), SIGSTOP), 0);
    peer_send_packet_ins(peers[0], 1, 60);
    peer_send_packet_ins(peers[0], 2, 5);
    peer_send_packet_ins(peers[1], 1, 5);
    ck_assert_int_eq(kill(controller_pid(), SIGCONT), 0);
    ck_assert(peer_answers(peers[0]) && peer_answers(peers[1]));
    ck_assert_int_eq(counter("core", "packet-ins-refused"), _i ? 53 : 50);
    ck_assert_uint_eq(occurrences(controller_log(), "from port 1"), 1);
    ck_assert_uint_eq(occurrences(controller_log(), "packet-ins-per-switch"), _i);
}
END_TEST

TEST(a_switch_that_stops_reading_is_dropped_and_nobody_waits)
{
    start_on_loopback("session-timeout-s = 3600");
    struct peer *bystander = peer_join(1);
    struct peer *deaf = peer_join(2);
    static const uint8_t padding[60000];
    struct buffer echo = {0};
    struct error error;
    int sent = 0;

    of_put_plain(&echo, OF_ECHO_REQUEST, 0, padding, sizeof padding);
    for (; sent < 1000 && channel_send(&deaf->channel, echo.data, echo.length, &error); sent++)
        ck_assert(peer_answers(bystander));
    buffer_free(&echo);
    ck_assert_int_lt(sent, 1000);
    assert_refused("sessions-refused", "127.77.0.2 is lost: it has stopped reading");
}
END_TEST

static struct channel open_control(void)
{
    struct channel channel;
    struct error error;

    ck_assert_msg(channel_open(&channel, "control", "periplusd", &error), "%s", error.text);
    return channel;
}

static const char *answers_to(const char *requests)
{
    struct channel channel = open_control();
    struct error error;

    channel_send(&channel, requests, strlen(requests), &error);
    while (channel_receive(&channel, PATIENCE_S * 1000, &error))
        continue;
    const char *answers = format("%s", buffer_text(&channel.input));
    channel_close(&channel);
    return answers;
}

TEST(control_requests_are_limited_in_size_rate_and_clients)
{
    start_on_loopback("limits { control-clients = 2  control-requests = 2 }");
#define ASK "{\"command\": \"links\"}\n"
    const char *answers = answers_to(ASK ASK ASK ASK);

    ck_assert_uint_eq(occurrences(answers, "result"), 2);
    assert_contains(answers, "see the limit control-requests");
    assert_contains(answers_to(format("%70000s" ASK, "")), "longer than 64 KB");

    struct channel idle[] = {open_control(), open_control()};
    assert_contains(ctl("links").err, "see the limit control-clients");
    channel_close(&idle[0]);
    await(!ctl("links").status);
    assert_refused("requests-refused", "too many clients");
}
END_TEST

TEST(the_allow_list_keeps_switches_out_and_follows_a_reload)
{
    start_on_loopback("allow = {\"127.77.0.1\", \"127.77.0.8/29\"}");
    struct peer *named = peer_join(1);
    struct peer *in_prefix = peer_join(15);

    peer_await_close(peer_connect(16));
    assert_refused("sessions-refused", "127.77.0.16 is refused: it is not in the list allow");
    ck_assert_int_eq(reload_on_loopback("allow = {\"127.77.0.1\", \"127.77.0.16\"}").status, 0);
    peer_await_close(in_prefix);
    ck_assert(peer_answers(named) && peer_answers(peer_join(16)));
    assert_contains(reload_on_loopback("allow = {}").err, "allow holds nothing");
}
END_TEST

TEST(the_controller_listens_on_its_own_address_only)
{
    start_on_loopback("");
    const char *sockets = run("ss", "-Hltun").out;

    ck_assert_uint_eq(occurrences(sockets, "\n"), 2);
    ck_assert_uint_eq(occurrences(sockets, " 127.77.255.254:66"), 2);
}
END_TEST

/* The ways of leaving take turns: in silence, amid a bundle, and with a database connection. */
static void come_and_go(int first, int last)
{
    for (int cycle = first; cycle < last; cycle++) {
        struct peer *peer = peer_connect(1 + cycle % 20);
        if (cycle % 4) {
            peer_handshake(peer);
            peer_accept_bundle(peer);
        }
        if (cycle % 4 == 2)
            channel_close(&peer_connect_database(1 + cycle % 20)->channel);
        channel_close(&peer->channel);
    }
}

/* The sanitizer holds freed memory back, so this is the plain build. */
TEST(ten_thousand_sessions_leave_memory_and_descriptors_flat)
{
    use_programs_in(source_path("build"));
    start_on_loopback(PROTECTING_MODULES "module bfd {}\nmodule itd {}\nmodule restoration {}");
    long idle = controller_descriptors();

    come_and_go(0, 1000);
    long warm_kb = controller_kb();
    come_and_go(1000, 15000);
    await(controller_descriptors() <= idle);
    printf("after 1,000 cycles %ld KB; after 15,000, %ld KB\n", warm_kb, controller_kb());
    ck_assert_int_le(controller_kb(), warm_kb + 128);
    ck_assert_int_gt(number_at(switch_row("127.77.0.2"), "sessions"), 700);
}
END_TEST
