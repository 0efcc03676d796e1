/* Echo requests that come while the controller is busy. */
#include "peer.h"

#include "support/pki.h"

#include <sys/socket.h>

static struct peer *join(int number, bool secure)
{
    struct peer *peer = peer_connect(number);

    if (secure)
        peer_secure(peer, format("pki/%s", peer->address));
    peer_handshake(peer);
    await(has_state(peer, "managed"));
    return peer;
}

static void start_toiler(bool secure)
{
    pki("init", "pki");
    pki("issue", "pki", "127.77.0.1", "127.77.0.2");
    start_on_loopback(format("module toiler {}\n%s", secure ? tls_section("pki") : ""));
}

static void ask_for_echo(struct peer *peer, uint32_t xid)
{
    struct buffer request = {0};

    of_put_plain(&request, OF_ECHO_REQUEST, xid, NULL, 0);
    peer_send(peer, &request);
    ck_assert_uint_eq(peer_expect(peer, OF_ECHO_REPLY).xid, xid);
}

TEST_EACH(an_echo_is_answered_once_during_a_long_turn_and_the_rest_is_kept, 2)
{
    start_toiler(_i);
    struct peer *peers[] = {join(1, _i), join(2, _i)};

    peer_send_packet_ins(peers[0], 1, 1);
    await(strstr(controller_log(), "toiling"));
    for (uint32_t xid = 1; xid <= 4; xid++) {
        peer_send_packet_ins(peers[xid % 2], 1, 1);
        ask_for_echo(peers[xid % 2], xid);
    }
    write_file("rest", "");
    await(counter("toiler", "packets") == 5);
    ask_for_echo(peers[0], 5);
    ask_for_echo(peers[1], 6);
}
END_TEST

/* One breaks the protocol, and the other hangs up. */
TEST_EACH(a_session_that_goes_wrong_during_a_long_turn_is_ended_after_it, 2)
{
    start_toiler(_i);
    struct peer *peers[] = {join(1, _i), join(2, _i)};

    peer_send_packet_ins(peers[0], 1, 1);
    await(strstr(controller_log(), "toiling"));
    ck_assert_int_eq(send(peers[1]->channel.fd, "\x04\x02\x00\x04\0\0\0\0", 8, 0), 8);
    ask_for_echo(peers[0], 1);
    channel_close(&peers[0]->channel);
    assert_lacks(controller_log(), "is lost");
    write_file("rest", "");
    await(has_state(peers[0], "lost") && has_state(peers[1], "lost"));
}
END_TEST
