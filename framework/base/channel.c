#include "base/channel.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

enum {
    SEND_TIMEOUT_S = 30
};

bool channel_address(const char *path, struct sockaddr_un *address, struct error *error)
{
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    if (strlen(path) >= sizeof address->sun_path) {
        error_set(error, "the socket path %s is longer than %zu bytes; use a shorter one", path,
                  sizeof address->sun_path - 1);
        errno = ENAMETOOLONG;
        return false;
    }
    memcpy(address->sun_path, path, strlen(path) + 1);
    return true;
}

bool channel_open(struct channel *channel, const char *path, const char *peer, struct error *error)
{
    struct sockaddr_un address;
    struct timeval limit = {.tv_sec = SEND_TIMEOUT_S};
    *channel = (struct channel){.fd = -1, .peer = peer};
    if (!channel_address(path, &address, error))
        return false;
    channel->fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (channel->fd >= 0 &&
        !setsockopt(channel->fd, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit) &&
        !connect(channel->fd, (struct sockaddr *)&address, sizeof address))
        return true;
    int cause = errno;
    error_set(error, "cannot reach %s at %s: %s", peer, path, strerror(cause));
    channel_close(channel);
    errno = cause;
    return false;
}

void channel_close(struct channel *channel)
{
    if (channel->fd >= 0)
        close(channel->fd);
    channel->fd = -1;
    buffer_free(&channel->input);
}

bool channel_send(struct channel *channel, const void *bytes, size_t length, struct error *error)
{
    for (size_t done = 0; done < length;) {
        ssize_t sent = send(channel->fd, (const char *)bytes + done, length - done, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return failure(error, "cannot write to %s: %s", channel->peer, strerror(errno));
        done += sent > 0 ? (size_t)sent : 0;
    }
    return true;
}

bool channel_receive(struct channel *channel, int timeout_ms, struct error *error)
{
    struct pollfd wanted = {.fd = channel->fd, .events = POLLIN};
    int ready;
    do
        ready = poll(&wanted, 1, timeout_ms);
    while (ready < 0 && errno == EINTR);
    if (ready == 0) {
        error_set(error, "%s does not answer; check that it is running and not stopped",
                  channel->peer);
        errno = ETIMEDOUT;
        return false;
    }
    char bytes[16384];
    ssize_t length = ready < 0 ? -1 : read(channel->fd, bytes, sizeof bytes);
    if (length < 0)
        return failure(error, "cannot read from %s: %s", channel->peer, strerror(errno));
    errno = 0;
    buffer_bytes(&channel->input, bytes, (size_t)length);
    return length > 0 || failure(error, "%s closed the connection", channel->peer);
}

uint64_t monotonic_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}
