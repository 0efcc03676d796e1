/* The core, against switches that behave well and badly. */
#include "peer.h"

#include <periplus/memory.h>

#include <sys/socket.h>

TEST_EACH(with_no_module_it_only_keeps_sessions_alive, 2)
{
    start_on_loopback("");
    struct peer *peer = peer_connect(5);
    peer->bytewise = _i;
    peer_handshake(peer);
    await(has_state(peer, "managed"));
    ck_assert_str_eq(text_at(switch_row(peer->address), "dpid"), "0000000000000005");
    ck_assert_int_eq(number_at(switch_row(peer->address), "ports"), 2);
    ck_assert(peer_answers(peer));
    peer_expect(peer, OF_ECHO_REQUEST);
    ck_assert_int_eq(counter("core", "bundles") + counter("core", "packet-outs"), 0);
}
END_TEST

/* The port is one that the reply lacks, or one that it goes on to list. */
TEST_EACH(a_port_status_amid_the_handshake_counts_once, 2)
{
    start_on_loopback("");
    struct peer *peer = peer_connect(1);

    peer->late_port = _i ? 2 : 7;
    peer_handshake(peer);
    await(has_state(peer, "managed"));
    ck_assert_int_eq(number_at(switch_row(peer->address), "ports"), _i ? 2 : 3);
}
END_TEST

#define BYTES(text)            \
    {                          \
        text, sizeof(text) - 1 \
    }

static const struct {
    const char *bytes;
    size_t length;
} malformed[] = {
    BYTES("\x04\x02\x00\x04\0\0\0\0"),                 /* shorter than its header */
    BYTES("\x01\x02\x00\x08\0\0\0\0"),                 /* another version */
    BYTES("\x04\x63\x00\x08\0\0\0\0"),                 /* no such type */
    BYTES("\x04\x0a\x00\x0c\0\0\0\0\0\0\0\0"),         /* a Packet-In cut short */
    BYTES("\x04\x0c\x00\x10\0\0\0\0\0\0\0\0\0\0\0\0"), /* a port status with no port */
    BYTES("\x04\x13\x00\x0a\0\0\0\0\0\0"),             /* half a multipart header */
    BYTES("\x04\x01\x00\x09\0\0\0\0\0"),               /* half an error */
};

TEST(a_malformed_message_ends_that_session_only)
{
    start_on_loopback("");
    struct peer *bystander = peer_join(1);
    for (int i = 0; i < (int)PP_COUNT(malformed); i++) {
        struct peer *culprit = peer_join(2 + i);
        peer_send_bytes(culprit, malformed[i].bytes, malformed[i].length);
        peer_await_close(culprit);
        assert_contains(controller_log(),
                        format("%s is lost: it sent a malformed", culprit->address));
        assert_that(peer_answers(bystander) && has_state(bystander, "managed") &&
                    has_state(culprit, "lost"));
    }
}
END_TEST

static const struct {
    const char *bytes;
    size_t length;
    const char *complaint;
} mismatches[] = {
    {"\x01\x00\x00\x08\0\0\0\0", 8, "it speaks OpenFlow 1.0"},
    {"\x16\x03\x01\x02\x00\x01\x00\x01", 8, "it speaks TLS"},
    {"", 0, "did not finish the OpenFlow handshake"},
};

TEST_EACH(a_peer_that_is_no_switch_of_ours_is_named, PP_COUNT(mismatches))
{
    start_on_loopback("session-timeout-s = 2");
    struct peer *peer = peer_connect(1);
    peer_send_bytes(peer, mismatches[_i].bytes, mismatches[_i].length);
    peer_await_close(peer);
    assert_contains(controller_log(), mismatches[_i].complaint);
    ck_assert_uint_eq(json_array_size(ask("switches")), 0);
}
END_TEST

TEST(a_switch_outside_the_network_is_refused)
{
    start_on_loopback("");
    peer_await_close(peer_connect(-1));
    assert_contains(controller_log(), "127.78.0.1 is refused");
}
END_TEST

TEST(a_silent_switch_is_lost)
{
    start_on_loopback("session-timeout-s = 2");
    struct peer *peer = peer_join(1);
    await(has_state(peer, "lost"));
    assert_contains(controller_log(), "it has not answered");
}
END_TEST

TEST(a_new_session_replaces_a_dead_one)
{
    start_on_loopback("session-timeout-s = 3600");
    long idle = controller_descriptors();
    struct peer *old = peer_join(1);
    struct peer *fresh = peer_connect(1);
    peer_handshake(fresh);
    peer_await_close(old);
    assert_that(peer_answers(fresh) && number_at(switch_row(fresh->address), "sessions") == 2);
    await(controller_descriptors() <= idle + 1);
}
END_TEST

TEST_EACH(a_clone_is_refused_while_the_original_answers, 2)
{
    start_on_loopback("");
    struct peer *original = peer_join(1);
    struct peer *clone = peer_connect(_i ? 1 : 2);
    clone->dpid = _i ? 2 : 1;
    peer_handshake(clone);
    await(peer_answers(original) &&
          strstr(controller_log(), _i ? "the same address" : "the same datapath id"));
    peer_await_close(clone);
    ck_assert_int_eq(number_at(switch_row(original->address), "sessions"), 1);
}
END_TEST

TEST(a_switch_is_managed_when_it_confirms_and_then_gets_only_differences)
{
    start_on_loopback("module probe { flows = 3 }");
    struct peer *peer = peer_join(1);
    ck_assert(has_state(peer, "joining"));
    ck_assert_int_eq(ctl("wait", "1", "--timeout", "0.2").status, 1);
    ck_assert_int_eq(peer_accept_bundle(peer), 3);
    ck_assert_int_eq(ctl("wait", "1", "--timeout", "60").status, 0);

    char *config = read_file(CONTROLLER_CONFIG);
    strstr(config, "flows = 3")[strlen("flows = ")] = '5';
    write_file(CONTROLLER_CONFIG, config);
    ck_assert_int_eq(ctl("reload").status, 0);
    ck_assert_int_eq(peer_accept_bundle(peer), 2);
}
END_TEST

TEST(a_rejected_flow_is_shown_with_its_module)
{
    start_on_loopback("module probe {}");
    struct peer *peer = peer_join(1);
    struct buffer error = {0};
    of_put_plain(&error, OF_ERROR, peer_expect(peer, OF_EXPERIMENTER).xid, "\0\5\0\1", 4);
    peer_send(peer, &error);
    await(strstr(text_at(switch_row(peer->address), "waiting"),
                 "rejected a flow of module probe (set marks"));
    ck_assert(has_state(peer, "joining"));
}
END_TEST

TEST(a_bundle_that_is_never_answered_ends_the_session_of_a_switch_that_is_alive)
{
    start_on_loopback("session-timeout-s = 2\nmodule probe {}");
    struct peer *peer = peer_join(1);

    peer_echo_until_closed(peer);
    assert_contains(controller_log(), "it is alive, but has left a bundle of flows unanswered");
    peer_accept_bundle(peer = peer_join(1));
    await(has_state(peer, "managed"));
}
END_TEST

TEST(a_database_that_only_echoes_must_connect_again)
{
    static const char echo[] = "{\"method\":\"echo\",\"params\":[],\"id\":\"echo\"}";

    start_on_loopback("session-timeout-s = 2");
    struct peer *peer = peer_join(1);
    struct peer *database = peer_connect_database(1);
    await(peer_answers(peer) && send(database->channel.fd, echo, strlen(echo), MSG_NOSIGNAL) < 0);
    assert_contains(controller_log(), "127.77.0.1 is ended: it has left a request unanswered");
}
END_TEST

TEST(a_contest_ends_though_the_rival_talks_and_answers_no_echo)
{
    start_on_loopback("session-timeout-s = 2");
    struct peer *rival = peer_join(1);
    struct peer *claimant = peer_connect(1);

    peer_handshake(claimant);
    await((peer_report_port(rival, 1), strstr(controller_log(), "and is still being heard")));
    peer_await_close(claimant);
}
END_TEST
