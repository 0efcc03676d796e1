#include "traffic.h"

#include "wiring.h"

#include <periplus/memory.h>

#include <arpa/inet.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <poll.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>

enum {
    MOMENT_MS = 300,
    STREAM_GAP_MS = 4,
    STREAM_MOST = 100000,
    STRAGGLER_MS = 2000,
};

#define PROBE "are you there?"

static bool readable(int fd, int timeout_ms)
{
    return poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, timeout_ms) == 1;
}

static int bound_socket(int node, int type, struct sockaddr_in *address)
{
    int fd = namespace_socket(rig.nodes[node].netns, AF_INET, type | SOCK_NONBLOCK, 0);
    socklen_t length = sizeof *address;
    *address = (struct sockaddr_in){.sin_family = AF_INET,
                                    .sin_addr = {inet_addr(rig.nodes[node].address)}};
    ck_assert(!bind(fd, (struct sockaddr *)address, length) &&
              !getsockname(fd, (struct sockaddr *)address, &length));
    return fd;
}

static void udp_pair(int a, int b, int fds[2])
{
    struct sockaddr_in ends[2];
    fds[0] = bound_socket(a, SOCK_DGRAM, &ends[0]);
    fds[1] = bound_socket(b, SOCK_DGRAM, &ends[1]);
    for (int i = 0; i < 2; i++)
        ck_assert_int_eq(connect(fds[i], (struct sockaddr *)&ends[!i], sizeof *ends), 0);
}

bool reaches(int from, int to)
{
    int fds[2];
    udp_pair(from, to, fds);
    bool arrived = send(fds[0], PROBE, strlen(PROBE), 0) > 0 && readable(fds[1], MOMENT_MS);
    close(fds[0]);
    close(fds[1]);
    return arrived;
}

bool in_touch(int node)
{
    return reaches(0, node) && reaches(node, 0);
}

static void pump(int sender, int receiver, const uint8_t *bytes, uint8_t *copy, size_t length)
{
    for (size_t sent = 0, received = 0; received < length;) {
        struct pollfd ends[] = {{sender, sent < length ? POLLOUT : 0}, {receiver, POLLIN}};
        ck_assert_msg(poll(ends, 2, PATIENCE_S * 1000) > 0, "TCP stalled after %zu bytes",
                      received);
        ssize_t out = ends[0].revents ? send(sender, bytes + sent, length - sent, MSG_NOSIGNAL) : 0;
        ssize_t in = ends[1].revents ? recv(receiver, copy + received, length - received, 0) : 0;
        ck_assert(out >= 0 && in >= 0 && out + in > 0);
        sent += (size_t)out;
        received += (size_t)in;
    }
}

void transfer(int from, int to, size_t length)
{
    struct sockaddr_in source;
    struct sockaddr_in target;
    int sender = bound_socket(from, SOCK_STREAM, &source);
    int listener = bound_socket(to, SOCK_STREAM, &target);
    uint8_t *bytes = pp_allocate(2, length);
    arc4random_buf(bytes, length);
    ck_assert_int_eq(listen(listener, 1), 0);
    (void)connect(sender, (struct sockaddr *)&target, sizeof target);
    assert_that(readable(listener, PATIENCE_S * 1000));
    int receiver = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
    pump(sender, receiver, bytes, bytes + length, length);
    ck_assert(!memcmp(bytes, bytes + length, length));
    free(bytes);
    close(sender);
    close(receiver);
    close(listener);
}

static long drain(const int fds[2])
{
    long count = 0;
    char byte;
    for (int i = 0; i < 2; i++)
        while (recv(fds[i], &byte, 1, 0) == 1)
            count++;
    return count;
}

static void run_stream(const int fds[2], int control)
{
    struct stream_tally tally = {0};
    do {
        for (int i = 0; i < 2; i++, tally.sent++)
            send(fds[i], "!", 1, 0);
        if (tally.sent == 2)
            send(control, "started", 1, 0);
        tally.received += drain(fds);
    } while (tally.sent < STREAM_MOST && !readable(control, STREAM_GAP_MS));
    for (uint64_t end = monotonic_ms() + STRAGGLER_MS;
         tally.received < tally.sent && monotonic_ms() < end; usleep(1000))
        tally.received += drain(fds);
    send(control, &tally, sizeof tally, 0);
}

struct stream stream_start(int node)
{
    return stream_between(0, node);
}

struct stream stream_between(int a, int b)
{
    int fds[2];
    int control[2];
    char started;
    await(reaches(a, b) && reaches(b, a));
    udp_pair(a, b, fds);
    ck_assert_int_eq(socketpair(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0, control), 0);
    pid_t pid = fork();
    if (pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        run_stream(fds, control[1]);
        _exit(0);
    }
    close(fds[0]);
    close(fds[1]);
    close(control[1]);
    ck_assert(pid > 0 && recv(control[0], &started, 1, 0) == 1);
    return (struct stream){pid, control[0]};
}

struct stream_tally stream_stop(struct stream stream)
{
    struct stream_tally tally;
    ck_assert_msg(send(stream.control, "stop", 1, 0) == 1,
                  "the stream ran out before the test did");
    ck_assert(recv(stream.control, &tally, sizeof tally, 0) == sizeof tally);
    ck_assert_int_eq(process_wait(stream.pid), 0);
    close(stream.control);
    return tally;
}

int capture_start(int node, const char *interface)
{
    return capture_in(rig.nodes[node].netns, interface);
}

int capture_in(int netns, const char *interface)
{
    int fd = namespace_socket(netns, AF_PACKET, SOCK_RAW | SOCK_NONBLOCK, 0);
    int room = 8 << 20;
    struct ifreq request = {0};
    snprintf(request.ifr_name, sizeof request.ifr_name, "%s", interface);
    ck_assert_int_eq(ioctl(fd, SIOCGIFINDEX, &request), 0);
    struct sockaddr_ll at = {.sll_family = AF_PACKET,
                             .sll_protocol = htons(ETH_P_ALL),
                             .sll_ifindex = request.ifr_ifindex};
    ck_assert(!setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof room) &&
              !bind(fd, (struct sockaddr *)&at, sizeof at));
    return fd;
}

size_t capture_next(int capture, uint8_t *frame, size_t size)
{
    ssize_t length = recv(capture, frame, size, 0);
    return length > 0 ? (size_t)length : 0;
}

bool capture_has_graph(int capture)
{
    uint8_t frame[2048];
    for (size_t length; (length = capture_next(capture, frame, sizeof frame));)
        if (length > 14 && frame[12] == 0x89 && frame[13] == 0x4f &&
            memmem(frame, length, PROBE, strlen(PROBE)))
            return true;
    return false;
}
