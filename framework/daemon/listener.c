#include "daemon/listener.h"

#include "base/channel.h"
#include "base/product.h"
#include "daemon/stream.h"
#include "host/complaint.h"

#include <periplus/memory.h>
#include <periplus/packet.h>

#include <errno.h>
#include <libgen.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    /* Half as many as may be read in a turn, since a handshake takes two reads. */
    ACCEPTS_PER_TURN = STRANGERS_PER_TURN / 2,
    /* With its headers and the largest graph, a segment fits the narrowest link that a switch may
     * have. So no session hangs on a link that loses large packets. */
    SEGMENT_BYTES = SMALLEST_BRIDGE_MTU - 40,
};
static const double PAUSE_S = 0.1;

static bool turn_on(int fd, int level, int option)
{
    int on = 1;
    return setsockopt(fd, level, option, &on, sizeof on) == 0;
}

static void on_pause_over(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)events;
    ev_io_start(loop, &((struct listener *)timer->data)->reader);
}

/* The socket stays readable, so without a pause the loop would spin. */
static void pause_accepting(struct listener *listener)
{
    complain(NULL, "connections-deferred",
             "cannot accept connections: %s; raise the limit on open files", strerror(errno));
    ev_io_stop(EV_DEFAULT, &listener->reader);
    ev_timer_set(&listener->pause, PAUSE_S, 0);
    ev_timer_start(EV_DEFAULT, &listener->pause);
}

static void on_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
    struct listener *listener = watcher->data;
    (void)loop, (void)events;
    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        struct sockaddr_in from = {0};
        socklen_t length = sizeof from;
        int fd =
            accept4(watcher->fd, (struct sockaddr *)&from, &length, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (fd < 0 && (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM))
            pause_accepting(listener);
        if (fd < 0)
            return;
        listener->on_accept(fd,
                            from.sin_family == AF_INET
                                ? (struct peer){ntohl(from.sin_addr.s_addr), ntohs(from.sin_port)}
                                : (struct peer){0});
    }
}

/* Closes the descriptor on failure, and leaves errno as it was. */
static bool start(struct listener *listener, int fd, bool bound)
{
    if (!bound || listen(fd, SOMAXCONN)) {
        int cause = errno;
        if (fd >= 0)
            close(fd);
        errno = cause;
        return false;
    }
    ev_io_init(&listener->reader, on_readable, fd, EV_READ);
    ev_init(&listener->pause, on_pause_over);
    listener->reader.data = listener->pause.data = listener;
    ev_io_start(EV_DEFAULT, &listener->reader);
    return true;
}

bool listen_tcp(struct listener *listener, uint32_t address, uint16_t port, struct error *error)
{
    struct sockaddr_in at = {
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(address)}};
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    bool bound = fd >= 0 && turn_on(fd, SOL_SOCKET, SO_REUSEADDR) &&
                 turn_on(fd, IPPROTO_IP, IP_FREEBIND) && turn_on(fd, IPPROTO_TCP, TCP_NODELAY) &&
                 !setsockopt(fd, IPPROTO_TCP, TCP_MAXSEG, &(int){SEGMENT_BYTES}, sizeof(int)) &&
                 !bind(fd, (struct sockaddr *)&at, sizeof at);
    return start(listener, fd, bound) ||
           failure(error, "cannot listen on %s port %u: %s%s", pp_dotted(address), port,
                   strerror(errno), errno == EADDRINUSE ? "; stop the other controller" : "");
}

void listener_close(struct listener *listener)
{
    ev_io_stop(EV_DEFAULT, &listener->reader);
    ev_timer_stop(EV_DEFAULT, &listener->pause);
    close(listener->reader.fd);
}

static bool clear_path(const char *path, struct error *error)
{
    struct stat status;
    struct channel probe;
    if (lstat(path, &status))
        return true;
    if (!S_ISSOCK(status.st_mode))
        return failure(error, "%s exists and is not a socket; give control-socket another path",
                       path);
    if (channel_open(&probe, path, "a controller", error)) {
        channel_close(&probe);
        return failure(
            error, "another controller answers at %s; stop it, or give control-socket another path",
            path);
    }
    unlink(path);
    return true;
}

bool listen_unix(struct listener *listener, const char *path, struct error *error)
{
    struct sockaddr_un at;
    if (!channel_address(path, &at, error) || !clear_path(path, error))
        return false;
    char *copy = pp_duplicate_text(path);
    bool has_directory = !mkdir(dirname(copy), 0755) || errno == EEXIST;
    free(copy);
    int fd = has_directory ? socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0) : -1;
    mode_t mask = umask(0117); /* for its owner and group only */
    bool bound = fd >= 0 && !bind(fd, (struct sockaddr *)&at, sizeof at);
    umask(mask);
    return start(listener, fd, bound) || failure(error,
                                                 "cannot create the control socket %s: %s; give "
                                                 "control-socket a path that this user can write",
                                                 path, strerror(errno));
}
