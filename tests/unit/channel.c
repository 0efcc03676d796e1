#include "base/channel.h"

#include "support/scratch.h"
#include "support/suite.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

static struct channel channel;
static struct error error;

/* Opens the channel, and returns its other end. */
static int open_to_peer(void)
{
    struct sockaddr_un address;
    int listener = socket(AF_UNIX, SOCK_STREAM, 0);
    ck_assert(channel_address("socket", &address, &error));
    ck_assert(!bind(listener, (struct sockaddr *)&address, sizeof address) && !listen(listener, 1));
    ck_assert(channel_open(&channel, "socket", "the peer", &error));
    return accept(listener, NULL, NULL);
}

TEST(bytes_pass_both_ways)
{
    int peer = open_to_peer();
    char heard[8] = "";
    ck_assert(channel_send(&channel, "ping", 4, &error));
    ck_assert(read(peer, heard, sizeof heard) == 4 && write(peer, "pong", 4) == 4);
    ck_assert(channel_receive(&channel, -1, &error));
    ck_assert_str_eq(heard, "ping");
    ck_assert_str_eq(buffer_text(&channel.input), "pong");
}
END_TEST

TEST(silence_is_told_from_closing)
{
    int peer = open_to_peer();
    ck_assert(!channel_receive(&channel, 0, &error) && errno == ETIMEDOUT);
    assert_contains(error.text, "the peer does not answer");
    close(peer);
    ck_assert(!channel_receive(&channel, -1, &error) && errno != ETIMEDOUT);
    ck_assert_str_eq(error.text, "the peer closed the connection");
    ck_assert(!channel_send(&channel, "x", 1, &error));
    ck_assert_str_eq(error.text, "cannot write to the peer: Broken pipe");
}
END_TEST

TEST(a_failure_to_open_names_its_cause)
{
    ck_assert(!channel_open(&channel, "absent", "the peer", &error) && errno == ENOENT);
    ck_assert_str_eq(error.text, "cannot reach the peer at absent: No such file or directory");
    const char *too_long = format("%0108d", 0);
    ck_assert(!channel_open(&channel, too_long, "the peer", &error) && errno == ENAMETOOLONG);
    assert_contains(error.text, "longer than 107 bytes; use a shorter one");
}
END_TEST
