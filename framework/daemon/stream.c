#include "daemon/stream.h"

#include "daemon/tls.h"
#include "host/platform.h"

#include <periplus/memory.h>

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    READ_BYTES = 65536
};

static LIST_HEAD(, stream) all;
static PP_ARRAY(struct stream *) ahead; /* NULL for one that has closed */
static PP_ARRAY(struct stream *) queue;

static PP_ARRAY(struct stream *) line;
static size_t strangers_this_turn;

static void enqueue(struct stream *stream)
{
    if (!stream->queued)
        pp_append(queue, stream);
    stream->queued = true;
}

static void take_in(struct stream *stream, const void *bytes, size_t length)
{
    struct error why;

    if (!stream->tls) {
        buffer_bytes(&stream->input, bytes, length);
        return;
    }
    enqueue(stream); /* the handshake may have something to send */
    if (!stream->refusal && !tls_decrypt(stream->tls, bytes, length, &stream->input, &why))
        stream->refusal = pp_duplicate_text(why.text);
}

static void hand_over(struct stream *stream)
{
    stream->read_ahead = false;
    if (!stream->closed && stream->refusal)
        stream->owner->on_refusal(stream, stream->refusal);
    if (!stream->closed && stream->input.length)
        stream->owner->on_input(stream);
    if (!stream->closed && !stream->read_ahead && stream->input.length > stream->limit)
        stream->owner->on_refusal(stream, "it sent a message that is too large");
    if (!stream->input.length)
        buffer_free(&stream->input);
}

static void receive(struct stream *stream)
{
    char bytes[READ_BYTES];
    ssize_t length = read(stream->reader.fd, bytes, sizeof bytes);

    if (length < 0 && (errno == EAGAIN || errno == EINTR))
        return;
    if (length <= 0) {
        stream->owner->on_failure(stream, length ? strerror(errno) : "it closed the connection");
        return;
    }
    take_in(stream, bytes, (size_t)length);
    hand_over(stream);
}

/* Those that are read ahead meanwhile wait for the next turn, so that this one ends. */
static void catch_up(struct ev_loop *loop, ev_timer *timer, int events)
{
    size_t count = ahead.count;

    (void)loop, (void)timer, (void)events;
    for (size_t i = 0; i < count; i++) {
        struct stream *stream = ahead.items[i];
        if (stream)
            stream->listed = false;
        if (stream && stream->read_ahead)
            hand_over(stream);
    }
    ahead.count -= count;
    memmove(ahead.items, ahead.items + count, ahead.count * sizeof(struct stream *));
}

bool stream_read_ahead(struct stream *stream)
{
    static ev_timer next_turn;
    char bytes[READ_BYTES];
    ssize_t length = stream->closed || stream->input.length >= READ_BYTES
                         ? 0
                         : read(stream->reader.fd, bytes, sizeof bytes);

    if (length <= 0)
        return false;
    take_in(stream, bytes, (size_t)length);
    if (!stream->listed)
        pp_append(ahead, stream);
    stream->read_ahead = stream->listed = true;
    if (!ev_is_active(&next_turn) && !ev_is_pending(&next_turn)) {
        ev_timer_init(&next_turn, catch_up, 0, 0);
        ev_timer_start(EV_DEFAULT, &next_turn);
    }
    return !stream->refusal;
}

static void on_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
    struct stream *stream = watcher->data;
    bool waits = stream->stranger && !stream->called && ++strangers_this_turn > STRANGERS_PER_TURN;

    (void)events;
    stream->called = false;
    /* One turn takes only so much of one stream, and its last words come before its end. */
    if (stream->read_ahead) {
        hand_over(stream);
        return;
    }
    if (!waits) {
        receive(stream);
        return;
    }
    ev_io_stop(loop, watcher);
    pp_append(line, stream);
}

void streams_call_strangers(void)
{
    for (strangers_this_turn = 0; line.count && strangers_this_turn < STRANGERS_PER_TURN;
         strangers_this_turn++) {
        line.items[0]->called = true;
        ev_io_start(EV_DEFAULT, &line.items[0]->reader);
        pp_remove_at(line, 0);
    }
}

static void on_writable(struct ev_loop *loop, ev_io *watcher, int events)
{
    (void)loop, (void)events;
    enqueue(watcher->data);
}

void stream_open(struct stream *stream, int fd, const struct stream_owner *owner, size_t limit)
{
    *stream = (struct stream){.owner = owner, .limit = limit};
    ev_io_init(&stream->reader, on_readable, fd, EV_READ);
    ev_io_init(&stream->writer, on_writable, fd, EV_WRITE);
    stream->reader.data = stream->writer.data = stream;
    ev_io_start(EV_DEFAULT, &stream->reader);
    LIST_INSERT_HEAD(&all, stream, peers);
}

uint32_t stream_round_trip_ms(const struct stream *stream)
{
    struct tcp_info info = {0};

    getsockopt(stream->reader.fd, IPPROTO_TCP, TCP_INFO, &info, &(socklen_t){sizeof info});
    return info.tcpi_rtt / 1000;
}

bool stream_is_ready(const struct stream *stream)
{
    return !stream->tls || tls_is_established(stream->tls);
}

struct buffer *stream_output(struct stream *stream)
{
    enqueue(stream);
    return &stream->output;
}

void stream_close(struct stream *stream)
{
    for (size_t i = line.count; i-- > 0;)
        if (line.items[i] == stream)
            pp_remove_at(line, i);
    for (size_t i = 0; stream->listed && i < ahead.count; i++)
        ahead.items[i] = ahead.items[i] == stream ? NULL : ahead.items[i];
    stream->closed = true;
    ev_io_stop(EV_DEFAULT, &stream->reader);
    enqueue(stream);
}

void stream_abort(struct stream *stream)
{
    struct linger at_once = {.l_onoff = 1};
    setsockopt(stream->reader.fd, SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
    stream_close(stream);
}

static struct buffer *unsent(struct stream *stream)
{
    return stream->tls ? &stream->wire : &stream->output;
}

/* Returns 0, or the cause of a failure. */
static int transmit(struct stream *stream)
{
    struct buffer *output = unsent(stream);

    if (stream->tls)
        tls_encrypt(stream->tls, &stream->output, &stream->wire);
    ssize_t sent =
        output->length ? send(stream->writer.fd, output->data, output->length, MSG_NOSIGNAL) : 0;
    if (sent < 0)
        return errno == EAGAIN || errno == EINTR ? 0 : errno;
    buffer_drop_front(output, (size_t)sent);
    return 0;
}

void stream_send_early(struct stream *stream)
{
    transmit(stream);
}

static void send_some(struct stream *stream)
{
    struct buffer *output = unsent(stream);
    int cause = transmit(stream);

    if (cause && !stream->closed)
        stream->owner->on_failure(stream, strerror(cause));
    if (output->length) {
        ev_io_start(EV_DEFAULT, &stream->writer);
    } else {
        ev_io_stop(EV_DEFAULT, &stream->writer);
        buffer_free(output);
    }
    if (output->length > stream->limit && !stream->closed)
        stream->owner->on_refusal(stream, "it has stopped reading");
}

static void destroy(struct stream *stream)
{
    ev_io_stop(EV_DEFAULT, &stream->writer);
    close(stream->reader.fd);
    buffer_free(&stream->input);
    buffer_free(&stream->output);
    buffer_free(&stream->wire);
    free(stream->refusal);
    tls_free(stream->tls);
    LIST_REMOVE(stream, peers);
    stream->owner->release(stream);
}

bool streams_flush(void)
{
    bool any = queue.count > 0;
    for (size_t i = 0; i < queue.count; i++) {
        struct stream *stream = queue.items[i];
        send_some(stream);
        stream->queued = false;
        if (stream->closed)
            destroy(stream);
        platform_keep_in_touch();
    }
    queue.count = 0;
    return any;
}

void streams_close_all(void)
{
    struct stream *stream;
    LIST_FOREACH (stream, &all, peers)
        stream_close(stream);
    streams_flush();
}

bool streams_are_open(void)
{
    return !LIST_EMPTY(&all);
}
