#include "actor.h"

#include "base/product.h"
#include "openflow/encode.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    PORT_LINK_DOWN = 1,
    PORT_LIVE = 4,
    PORT_MODIFIED = 2,
    DESCRIPTION_BYTES = 256,
    SERIAL_BYTES = 32,
    /* In a bundled flow-mod, from the end of the outer header. */
    FLOW_COMMAND_AT = 16 + 25,
};

double seconds_now(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

void give_up(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    log_write(PP_LOG_ERROR, NULL, format, arguments);
    va_end(arguments);
    _exit(EXIT_FAILURE);
}

void actor_connect(struct actor *actor, uint32_t from, struct target target)
{
    struct sockaddr_in own = {AF_INET, 0, {htonl(from)}};
    struct sockaddr_in to = {AF_INET, htons(target.port), {htonl(target.address)}};
    socklen_t length = sizeof own;

    actor->fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (actor->fd < 0 || setsockopt(actor->fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int)) ||
        bind(actor->fd, (struct sockaddr *)&own, sizeof own) ||
        getsockname(actor->fd, (struct sockaddr *)&own, &length) ||
        connect(actor->fd, (struct sockaddr *)&to, sizeof to))
        give_up("cannot connect to %s port %u: %s; start the controller, or allow more open files",
                pp_dotted(target.address), target.port, strerror(errno));
    actor->tcp_port = ntohs(own.sin_port);
    of_put_hello(&actor->output);
}

void actor_flush(struct actor *actor)
{
    ssize_t sent = actor->output.length
                       ? send(actor->fd, actor->output.data, actor->output.length, MSG_NOSIGNAL)
                       : 0;

    if (sent < 0)
        give_up("%s cannot write: %s", pp_dotted(actor->address), strerror(errno));
    buffer_drop_front(&actor->output, (size_t)sent);
}

/* The length is patched when the body is complete. */
static size_t begin(struct actor *actor, enum of_type type, uint32_t xid)
{
    size_t start = actor->output.length;

    of_put_plain(&actor->output, type, xid, NULL, 0);
    return start;
}

static void end(struct actor *actor, size_t start)
{
    buffer_patch_length(&actor->output, start + 2, start);
}

uint64_t actor_port_mac(const struct actor *actor, uint16_t port)
{
    return UINT64_C(0x06) << 40 | (uint64_t)(actor->address & 0xffffff) << 16 | port;
}

static void put_port(struct actor *actor, uint16_t port, bool up)
{
    struct buffer *out = &actor->output;

    buffer_number(out, (uint64_t)of_wire_port(port) << 32, 8);
    buffer_number(out, actor_port_mac(actor, port) << 16, 8);
    snprintf((char *)buffer_zeros(out, 16), 16, "eth%u", port);
    buffer_number(out, up ? PORT_LIVE : PORT_LINK_DOWN, 8);
    buffer_zeros(out, 24);
}

void actor_put_port_status(struct actor *actor, uint16_t port, bool up)
{
    size_t start = begin(actor, OF_PORT_STATUS, 0);

    buffer_number(&actor->output, (uint64_t)PORT_MODIFIED << 56, 8);
    put_port(actor, port, up);
    end(actor, start);
}

void actor_put_packet_in(struct actor *actor, uint16_t port, const void *frame, size_t length)
{
    static const uint8_t in_port_match[] = {0, 1, 0, 12, 0x80, 0, 0, 4};
    struct buffer *out = &actor->output;
    size_t start = begin(actor, OF_PACKET_IN, 0);

    buffer_number(out, OF_ANY, 4); /* no buffer */
    buffer_number(out, length, 2);
    buffer_zeros(out, 10); /* reason, table and cookie */
    buffer_bytes(out, in_port_match, sizeof in_port_match);
    buffer_number(out, port, 4);
    buffer_zeros(out, 4 + 2);
    buffer_bytes(out, frame, length);
    end(actor, start);
}

static void answer_multipart(struct actor *actor, struct of_message request)
{
    struct buffer *out = &actor->output;
    uint64_t what = pp_read(&request.body, 2);
    size_t start = begin(actor, OF_MULTIPART_REPLY, request.xid);

    buffer_number(out, what << 48, 8);
    if (what == OF_MULTIPART_PORTS) {
        for (uint16_t port = 1; port <= actor->port_count; port++)
            put_port(actor, port, true);
        put_port(actor, PP_PORT_LOCAL, true);
    } else if (what == OF_MULTIPART_DESCRIPTION) {
        buffer_zeros(out, 3 * DESCRIPTION_BYTES + SERIAL_BYTES);
        snprintf((char *)buffer_zeros(out, DESCRIPTION_BYTES), DESCRIPTION_BYTES,
                 DESCRIPTION_PREFIX "%s", pp_dotted(actor->address));
    } else if (what == OF_MULTIPART_FLOW_COUNT) {
        buffer_zeros(out, 16);
        buffer_number(out, (uint64_t)actor->flow_count << 32, 8);
    }
    end(actor, start);
}

/* Flows are counted and not kept. Periplus deletes each by its own cookie. */
static void answer_extension(struct actor *actor, struct of_message message)
{
    unsigned step;

    if (of_read_bundle_step(message.body, &step)) {
        if (step == OF_BUNDLE_COMMIT)
            of_put_bundle_step(&actor->output, message.xid, message.xid, OF_BUNDLE_COMMITTED);
    } else if (message.body.left > FLOW_COMMAND_AT) {
        actor->flow_count += message.body.at[FLOW_COMMAND_AT] ? UINT32_MAX : 1;
    }
}

static void answer(struct actor *actor, struct of_message message)
{
    uint8_t features[24] = {0};

    if (message.type == OF_ECHO_REQUEST) {
        of_put_plain(&actor->output, OF_ECHO_REPLY, message.xid, message.body.at,
                     message.body.left);
    } else if (message.type == OF_FEATURES_REQUEST) {
        pp_write(features, actor->address, 8);
        of_put_plain(&actor->output, OF_FEATURES_REPLY, message.xid, features, sizeof features);
    } else if (message.type == OF_BARRIER_REQUEST) {
        of_put_plain(&actor->output, OF_BARRIER_REPLY, message.xid, NULL, 0);
    } else if (message.type == OF_MULTIPART_REQUEST) {
        answer_multipart(actor, message);
    } else if (message.type == OF_EXPERIMENTER) {
        answer_extension(actor, message);
    }
}

void actor_receive(struct actor *actor, message_handler *handler)
{
    uint8_t bytes[65536];
    ssize_t length = read(actor->fd, bytes, sizeof bytes);
    struct of_message message;
    enum of_framing framing;

    if (length <= 0)
        give_up("the controller has ended the session of %s; see its log",
                pp_dotted(actor->address));
    buffer_bytes(&actor->input, bytes, (size_t)length);
    struct pp_cursor rest = pp_cursor_over(actor->input.data, actor->input.length);
    while ((framing = of_next_message(&rest, &message)) == OF_FRAME_WHOLE) {
        answer(actor, message);
        handler(actor, message);
    }
    if (framing == OF_FRAME_BROKEN)
        give_up("the controller sent %s a malformed message", pp_dotted(actor->address));
    buffer_drop_front(&actor->input, actor->input.length - rest.left);
}
