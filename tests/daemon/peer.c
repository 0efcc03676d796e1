#include "peer.h"

#include "base/product.h"

#include <periplus/memory.h>

#include <arpa/inet.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <sched.h>
#include <signal.h>

#define CONTROLLER "127.77.255.254"

static const char *config_for(const char *modules)
{
    return format("%s\naddress = " CONTROLLER
                  "\nnetwork = \"127.77.0.0/16\"\nmodule-path = {\"%s\"}",
                  modules, built("tests/modules"));
}

void write_for_loopback(const char *modules)
{
    controller_write_config(config_for(modules));
}

struct outcome reload_on_loopback(const char *modules)
{
    return controller_reload(config_for(modules));
}

void start_on_loopback(const char *modules)
{
    ck_assert_msg(!unshare(CLONE_NEWNET),
                  "cannot create a network namespace; these tests need root");
    ck_assert_int_eq(run("ip", "link", "set", "lo", "up").status, 0);
    controller_start(config_for(modules), 0);
}

static struct peer *connect_to(int number, uint16_t port)
{
    static PP_ARRAY(struct peer *) kept;
    struct peer *peer = pp_allocate(1, sizeof *peer);
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    int on = 1;
    *peer = (struct peer){{fd, "periplusd"},
                          format("127.%d.0.%d", number < 0 ? 78 : 77, abs(number)),
                          (uint64_t)abs(number)};
    struct sockaddr_in from = {AF_INET, 0, {inet_addr(peer->address)}};
    struct sockaddr_in to = {AF_INET, htons(port), {inet_addr(CONTROLLER)}};
    ck_assert(!setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) &&
              !bind(fd, (struct sockaddr *)&from, sizeof from) &&
              !connect(fd, (struct sockaddr *)&to, sizeof to));
    pp_append(kept, peer);
    return peer;
}

struct peer *peer_connect(int number)
{
    return connect_to(number, OPENFLOW_PORT);
}

struct peer *peer_connect_database(int number)
{
    return connect_to(number, OVSDB_PORT);
}

/* The controller judges the certificate after this has returned. */
void peer_secure(struct peer *peer, const char *holder)
{
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    struct timeval patience = {PATIENCE_S};

    signal(SIGPIPE, SIG_IGN);
    ck_assert(!holder ||
              (SSL_CTX_use_certificate_chain_file(context, format("%s.pem", holder)) &&
               SSL_CTX_use_PrivateKey_file(context, format("%s.key", holder), SSL_FILETYPE_PEM)));
    peer->tls = SSL_new(context);
    SSL_CTX_free(context);
    ck_assert(!setsockopt(peer->channel.fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) &&
              SSL_set_fd(peer->tls, peer->channel.fd) && SSL_connect(peer->tls) == 1);
}

static bool receive_bytes(struct peer *peer)
{
    struct error error;
    char bytes[4096];

    if (!peer->tls)
        return channel_receive(&peer->channel, PATIENCE_S * 1000, &error);
    int length = SSL_read(peer->tls, bytes, sizeof bytes);
    buffer_bytes(&peer->channel.input, bytes, length > 0 ? (size_t)length : 0);
    errno = SSL_get_error(peer->tls, length) == SSL_ERROR_WANT_READ ? ETIMEDOUT : 0;
    return length > 0;
}

void peer_send_bytes(struct peer *peer, const void *bytes, size_t length)
{
    struct error error;

    if (peer->tls) {
        ck_assert_int_eq(SSL_write(peer->tls, bytes, (int)length), length);
        return;
    }
    for (size_t step = peer->bytewise ? 1 : length, done = 0; done < length; done += step) {
        if (!channel_send(&peer->channel, (const char *)bytes + done, step, &error))
            ck_abort_msg("%s", error.text);
        if (peer->bytewise)
            usleep(100);
    }
}

void peer_send(struct peer *peer, struct buffer *messages)
{
    peer_send_bytes(peer, messages->data, messages->length);
    buffer_free(messages);
}

/* Frees the body. */
static void reply(struct peer *peer, enum of_type type, uint32_t xid, struct buffer *body)
{
    struct buffer message = {0};
    of_put_plain(&message, type, xid, body->data, body->length);
    buffer_free(body);
    peer_send(peer, &message);
}

static bool receive(struct peer *peer, struct of_message *message)
{
    struct buffer *input = &peer->channel.input;
    buffer_drop_front(input, peer->consumed);
    peer->consumed = 0;
    do {
        struct pp_cursor rest = pp_cursor_over(input->data, input->length);
        if (of_next_message(&rest, message) == OF_FRAME_WHOLE) {
            peer->consumed = input->length - rest.left;
            return true;
        }
    } while (receive_bytes(peer));
    ck_assert_msg(errno != ETIMEDOUT, "periplusd neither spoke nor hung up");
    return false;
}

static bool receive_type(struct peer *peer, enum of_type type, struct of_message *message)
{
    while (receive(peer, message)) {
        if (message->type == type)
            return true;
        if (message->type == OF_ECHO_REQUEST)
            reply(peer, OF_ECHO_REPLY, message->xid, &(struct buffer){0});
    }
    return false;
}

struct of_message peer_expect(struct peer *peer, enum of_type type)
{
    struct of_message message;
    if (!receive_type(peer, type, &message))
        ck_abort_msg("no message of type %d\n%s", type, controller_log());
    return message;
}

static void put_port(struct buffer *out, uint32_t number)
{
    buffer_number(out, (uint64_t)number << 32, 8);
    buffer_number(out, (UINT64_C(0x060000000000) | number) << 16, 8);
    strncpy((char *)buffer_zeros(out, 16), format("eth%u", number), 15);
    buffer_zeros(out, 32);
}

void peer_send_packet_ins(struct peer *peer, uint32_t port, int count)
{
    struct buffer body = {0};
    struct buffer messages = {0};

    buffer_zeros(&body, 16);
    buffer_number(&body, UINT64_C(0x0001000c80000004), 8);
    buffer_number(&body, port, 4);
    buffer_zeros(&body, 4 + 2 + 14);
    while (count--)
        of_put_plain(&messages, OF_PACKET_IN, 0, body.data, body.length);
    buffer_free(&body);
    peer_send(peer, &messages);
}

void peer_report_port(struct peer *peer, uint32_t number)
{
    struct buffer body = {0};

    buffer_zeros(&body, 8);
    put_port(&body, number);
    reply(peer, OF_PORT_STATUS, 0, &body);
}

static void send_part(struct peer *peer, enum of_multipart what, bool more, uint32_t port)
{
    struct buffer body = {0};
    buffer_number(&body, (uint64_t)what << 48 | (uint64_t)more << 32, 8);
    if (port)
        put_port(&body, port);
    reply(peer, OF_MULTIPART_REPLY, 0, &body);
}

void peer_handshake(struct peer *peer)
{
    struct buffer out = {0};
    of_put_hello(&out);
    peer_send(peer, &out);
    uint32_t xid = peer_expect(peer, OF_FEATURES_REQUEST).xid;
    buffer_number(&out, peer->dpid, 8);
    buffer_zeros(&out, 16);
    reply(peer, OF_FEATURES_REPLY, xid, &out);
    send_part(peer, OF_MULTIPART_PORTS, true, 1);
    if (peer->late_port)
        peer_report_port(peer, peer->late_port);
    send_part(peer, OF_MULTIPART_PORTS, false, 2);
    send_part(peer, OF_MULTIPART_FLOWS, false, 0);
}

struct peer *peer_join(int number)
{
    struct peer *peer = peer_connect(number);
    peer_handshake(peer);
    await(switch_row(peer->address));
    return peer;
}

int peer_accept_bundle(struct peer *peer)
{
    struct buffer body = {0};
    struct of_message message;
    unsigned step = 0;
    int changes = 0;
    while (step != OF_BUNDLE_COMMIT) {
        ck_assert(receive(peer, &message));
        if (message.type == OF_BARRIER_REQUEST)
            reply(peer, OF_BARRIER_REPLY, message.xid, &body);
        else if (message.type == OF_EXPERIMENTER)
            changes += !of_read_bundle_step(message.body, &step);
    }
    of_put_bundle_step(&body, message.xid, message.xid, OF_BUNDLE_COMMITTED);
    peer_send(peer, &body);
    return changes;
}

bool peer_answers(struct peer *peer)
{
    struct of_message message;
    reply(peer, OF_ECHO_REQUEST, 77, &(struct buffer){0});
    return receive_type(peer, OF_ECHO_REPLY, &message) && message.xid == 77;
}

void peer_await_close(struct peer *peer)
{
    struct of_message message;
    while (receive(peer, &message))
        continue;
}

void peer_echo_until_closed(struct peer *peer)
{
    uint64_t deadline = monotonic_ms() + PATIENCE_S * UINT64_C(1000);
    struct of_message message;

    while (receive(peer, &message)) {
        struct buffer echo = {0};
        ck_assert_msg(monotonic_ms() < deadline, "periplusd never hangs up");
        if (message.type == OF_ECHO_REQUEST) {
            of_put_plain(&echo, OF_ECHO_REPLY, message.xid, NULL, 0);
            send(peer->channel.fd, echo.data, echo.length, MSG_NOSIGNAL);
        }
        buffer_free(&echo);
    }
}

bool has_state(const struct peer *peer, const char *state)
{
    return !strcmp(text_at(switch_row(peer->address), "state"), state);
}
