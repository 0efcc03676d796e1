#include "stage.h"

#include "base/product.h"
#include "daemon/loop.h"
#include "daemon/reload.h"
#include "daemon/session.h"
#include "host/host.h"
#include "host/links.h"
#include "host/loader.h"
#include "host/timers.h"

#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    PORTS = 3,
    MOST_PIECES = 64,
    MOST_TURNS = 64,
};

struct end {
    int fd;
    bool is_switch;
    struct buffer input;
};

static PP_ARRAY(struct end) ends;

static void confirm_bundles(struct end *end)
{
    struct pp_cursor rest = pp_cursor_over(end->input.data, end->input.length);
    struct buffer out = {0};
    struct of_message message;
    unsigned step;

    while (of_next_message(&rest, &message) == OF_FRAME_WHOLE) {
        require(message.version == OF_VERSION);
        if (message.type == OF_BARRIER_REQUEST)
            of_put_plain(&out, OF_BARRIER_REPLY, message.xid, NULL, 0);
        if (message.type == OF_EXPERIMENTER && of_read_bundle_step(message.body, &step) &&
            step == OF_BUNDLE_COMMIT)
            of_put_bundle_step(&out, message.xid, message.xid, OF_BUNDLE_COMMITTED);
    }
    buffer_drop_front(&end->input, end->input.length - rest.left);
    if (out.length)
        send(end->fd, out.data, out.length, 0);
    buffer_free(&out);
}

static bool take_output(struct end *end)
{
    static uint8_t bytes[1 << 16];
    ssize_t length = recv(end->fd, bytes, sizeof bytes, 0);

    if (length > 0 && end->is_switch) {
        buffer_bytes(&end->input, bytes, (size_t)length);
        confirm_bundles(end);
    }
    return length > 0;
}

static void run_until_quiet(void)
{
    for (int turn = 0, quiet = 0; quiet < 2 && turn < MOST_TURNS; turn++, quiet++) {
        timers_fire();
        ev_run(EV_DEFAULT, EVRUN_NOWAIT);
        for (size_t i = 0; i < ends.count; i++)
            quiet = take_output(&ends.items[i]) ? -1 : quiet;
    }
}

void stage_send(int fd, const void *bytes, size_t length, size_t piece)
{
    for (size_t done = 0, pieces = 0, step; done < length; done += step) {
        step = piece && piece < length - done && ++pieces < MOST_PIECES ? piece : length - done;
        send(fd, (const uint8_t *)bytes + done, step, 0);
        run_until_quiet();
    }
}

int stage_connect(void (*accept)(int fd, struct peer peer), uint32_t address)
{
    int fds[2];

    require(!socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, fds));
    accept(fds[0], (struct peer){address, 40000});
    pp_append(ends, (struct end){fds[1]});
    return fds[1];
}

static void put_reply(struct buffer *out, enum of_type type, struct buffer *body)
{
    of_put_plain(out, type, 0, body->data, body->length);
    buffer_free(body);
}

static void put_handshake(struct buffer *out, uint32_t address)
{
    struct buffer body = {0};

    of_put_hello(out);
    pp_write(buffer_zeros(&body, 24), address, 8);
    put_reply(out, OF_FEATURES_REPLY, &body);
    pp_write(buffer_zeros(&body, 8), OF_MULTIPART_PORTS, 2);
    for (unsigned number = 1; number <= PORTS; number++) {
        uint8_t *port = buffer_zeros(&body, 64);
        pp_write(port, number, 4);
        pp_write(port + 8, (uint64_t)address << 8 | number, 6);
        snprintf((char *)port + 16, 16, "eth%u", number);
    }
    put_reply(out, OF_MULTIPART_REPLY, &body);
    buffer_zeros(&body, 8 + 3 * 256 + 32);
    snprintf((char *)buffer_zeros(&body, 256), 256, DESCRIPTION_PREFIX "10.77.1.0");
    put_reply(out, OF_MULTIPART_REPLY, &body);
    pp_write(buffer_zeros(&body, 8), OF_MULTIPART_FLOWS, 2);
    put_reply(out, OF_MULTIPART_REPLY, &body);
}

int stage_join(uint32_t address)
{
    struct buffer handshake = {0};
    int fd = stage_connect(session_accept, address);

    ends.items[ends.count - 1].is_switch = true;
    put_handshake(&handshake, address);
    stage_send(fd, handshake.data, handshake.length, 0);
    buffer_free(&handshake);
    return fd;
}

void stage_begin(void)
{
    struct error error;

    require(load(SITE_CONFIG, &error) && loader_start(&error));
    stage_join(ANYCAST);
    stage_join(NEIGHBOUR);
    links_seen((struct pp_endpoint){1, 1}, (struct pp_endpoint){2, 1});
    /* On a busy machine, graphs are computed in more slices. */
    for (int turn = 0; turn < MOST_TURNS && (turn < 2 || switches_managed_count() < 2); turn++)
        run_until_quiet();
    require(switches_managed_count() == 2);
}

void stage_end(void)
{
    require(switches_connected(1) && switches_connected(2));
    for (; ends.count; ends.count--) {
        close(ends.items[ends.count - 1].fd);
        buffer_free(&ends.items[ends.count - 1].input);
    }
    /* One turn reads no more than so much, and the end of a connection comes last. */
    while (streams_are_open())
        run_until_quiet();
    loader_unload();
    host_clear();
}

int LLVMFuzzerInitialize(int *count, char ***words)
{
    (void)count, (void)words;
    signal(SIGPIPE, SIG_IGN);
    check_log();
    loop_begin();
    stage_begin();
    pin_modules();
    stage_end();
    return 0;
}
