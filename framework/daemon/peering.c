#include "daemon/peering.h"

#include "base/channel.h"
#include "base/product.h"
#include "daemon/listener.h"
#include "daemon/stream.h"
#include "daemon/tls.h"
#include "host/complaint.h"
#include "host/events.h"
#include "host/loader.h"
#include "host/peers.h"
#include "host/platform.h"
#include "host/switches.h"

#include <periplus/packet.h>

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <unistd.h>

enum {
    LENGTH_BYTES = 4,
    /* A call that has not got through is made afresh, since TCP would wait ever longer. */
    GREETING_MS = 4000,
    GREETING_ROUND_TRIPS = 6,
    QUEUE_LIMIT = 4 * PP_MAX_PEER_MESSAGE,
};
static const double TICK_S = 0.5;

struct peering {
    struct stream stream; /* first, so that a stream leads back here */
    uint32_t root;
    bool greeted;
    uint64_t heard_ms; /* until it has greeted, when it began */
};

static PP_ARRAY(struct peering *) all;
static uint32_t own_address; /* 0 while nothing listens */
static ev_timer tick;

static struct peering *find(uint32_t root, bool greeted)
{
    for (size_t i = 0; i < all.count; i++)
        if (all.items[i]->root == root && all.items[i]->greeted == greeted &&
            !all.items[i]->stream.closed)
            return all.items[i];
    return NULL;
}

static void on_failure(struct stream *stream, const char *why)
{
    struct peering *peering = (struct peering *)stream;

    if (peering->greeted && !stream->closed) {
        log_warning("the controller at %s is lost: %s", switches_title(peering->root), why);
        publish(.topic = PP_EVENT_PEER_LOST, .address = peering->root);
    }
    stream_close(stream);
}

static void on_refusal(struct stream *stream, const char *why)
{
    complain(NULL, "peers-refused", "the connection with the controller at %s is ended: %s",
             switches_title(((struct peering *)stream)->root), why);
    on_failure(stream, "it is refused");
}

static void put_message(struct peering *peering, const void *message, size_t length)
{
    struct buffer *out = stream_output(&peering->stream);

    pp_write(buffer_zeros(out, LENGTH_BYTES), length, LENGTH_BYTES);
    buffer_bytes(out, message, length);
}

/* Ends the connection if not. */
static bool is_authentic(struct peering *peering)
{
    struct error why;
    bool authentic = tls_authenticates_controller(peering->stream.tls, peering->root, &why);

    if (!authentic)
        on_refusal(&peering->stream, why.text);
    return authentic;
}

static void on_greeting(struct peering *peering)
{
    struct peering *earlier = find(peering->root, true);

    if (earlier)
        on_failure(&earlier->stream, "a new connection takes its place");
    peering->greeted = true;
    log_info("the controller at %s is connected", switches_title(peering->root));
    publish(.topic = PP_EVENT_PEER_CONNECTED, .address = peering->root);
}

static void on_message(struct peering *peering, struct pp_cursor message)
{
    if (!peering->greeted && is_authentic(peering))
        on_greeting(peering);
    if (!peering->greeted)
        return;
    peering->heard_ms = monotonic_ms();
    if (message.left)
        publish(.topic = PP_EVENT_PEER_MESSAGE, .address = peering->root, .data = message.at,
                .length = message.left);
}

static void on_input(struct stream *stream)
{
    struct pp_cursor rest = pp_cursor_over(stream->input.data, stream->input.length);

    for (struct pp_cursor next = rest; !stream->closed; rest = next) {
        uint64_t length = pp_read(&next, LENGTH_BYTES);
        struct pp_cursor message = pp_take(&next, length);
        if (length > PP_MAX_PEER_MESSAGE)
            on_refusal(stream, length >> 24 == TLS_FIRST_BYTE
                                   ? "it speaks TLS; give every controller the same tls section"
                                   : "it sent a message that is too large");
        if (next.failed || stream->closed)
            break;
        on_message((struct peering *)stream, message);
    }
    buffer_drop_front(&stream->input, stream->input.length - rest.left);
}

static void release(struct stream *stream)
{
    for (size_t i = all.count; i-- > 0;)
        if (&all.items[i]->stream == stream)
            pp_remove_at(all, i);
    free(stream);
}

static void begin(int fd, uint32_t root, struct tls *tls)
{
    static const struct stream_owner owner = {on_input, on_failure, on_refusal, release};
    struct peering *peering = pp_allocate(1, sizeof *peering);

    stream_open(&peering->stream, fd, &owner, QUEUE_LIMIT);
    peering->stream.tls = tls;
    peering->root = root;
    peering->heard_ms = monotonic_ms();
    pp_append(all, peering);
    put_message(peering, "", 0);
}

/* The caller may have heard of this domain a moment sooner, and will call again. */
static void on_accept(int fd, struct peer peer)
{
    struct peering *earlier = find(peer.address, false);

    if (earlier)
        stream_abort(&earlier->stream);
    if (peers_is_wanted(peer.address))
        begin(fd, peer.address, tls_accept(TLS_CONTROLLER));
    else
        close(fd);
}

static void call(uint32_t root)
{
    struct sockaddr_in from = {.sin_family = AF_INET, .sin_addr = {htonl(own_address)}};
    struct sockaddr_in to = {AF_INET, htons(PEER_PORT), {htonl(root)}};
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

    if (fd >= 0 && !setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int)) &&
        !bind(fd, (struct sockaddr *)&from, sizeof from) &&
        (!connect(fd, (struct sockaddr *)&to, sizeof to) || errno == EINPROGRESS)) {
        begin(fd, root, tls_connect_to_controller());
        return;
    }
    complain(NULL, "peers-unreachable", "cannot call the controller at %s: %s",
             switches_title(root), strerror(errno));
    if (fd >= 0)
        close(fd);
}

static void listen_at_root(void)
{
    static struct listener listener = {.on_accept = on_accept};
    const struct switch_record *root = switches_get(switches_root());
    uint32_t address = root && peers_wanted_at(0) ? root->view.address : 0;
    struct error error;

    if (address == own_address)
        return;
    if (own_address)
        listener_close(&listener);
    own_address = 0;
    if (address && listen_tcp(&listener, address, PEER_PORT, &error))
        own_address = address;
    else if (address)
        complain(NULL, "peers-unreachable", "%s", error.text);
}

static void look_after(struct peering *peering)
{
    uint64_t patience_ms =
        peering->greeted
            ? loader_config()->session_timeout_ms
            : GREETING_MS + GREETING_ROUND_TRIPS * (uint64_t)stream_round_trip_ms(&peering->stream);

    if (monotonic_ms() - peering->heard_ms >= patience_ms)
        on_failure(&peering->stream, "it is silent");
    else if (peering->greeted)
        put_message(peering, "", 0);
}

static void on_tick(struct ev_loop *loop, ev_timer *timer, int events)
{
    uint32_t root;

    (void)events;
    listen_at_root();
    for (size_t i = 0; i < all.count; i++)
        look_after(all.items[i]);
    for (size_t i = 0; own_address && (root = peers_wanted_at(i)); i++)
        if (own_address < root && !find(root, true) && !find(root, false))
            call(root);
    if (!peers_wanted_at(0))
        ev_timer_stop(loop, timer);
}

void platform_peers_changed(void)
{
    /* Time for the routes to be installed, so that the first call is not lost. */
    static const double FIRST_TICK_S = 0.15;

    for (size_t i = 0; i < all.count; i++)
        if (!peers_is_wanted(all.items[i]->root))
            on_failure(&all.items[i]->stream, "it is no longer a neighbour");
    listen_at_root();
    if (ev_is_active(&tick) || ev_is_pending(&tick))
        return;
    ev_timer_init(&tick, on_tick, FIRST_TICK_S, TICK_S);
    /* Below the sockets, so that what has arrived is read before its time runs out. */
    ev_set_priority(&tick, EV_MINPRI);
    ev_timer_start(EV_DEFAULT, &tick);
}

bool platform_peer_send(uint32_t root, const void *message, size_t length)
{
    struct peering *peering = find(root, true);

    if (peering)
        put_message(peering, message, length);
    return peering != NULL;
}

void peerings_review(void)
{
    for (size_t i = 0; i < all.count; i++)
        if (all.items[i]->greeted)
            is_authentic(all.items[i]);
}
