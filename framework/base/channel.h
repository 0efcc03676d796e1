/* A blocking connection to a Unix socket, with a time limit on every step. For the tools only:
 * the controller never blocks. */
#ifndef BASE_CHANNEL_H
#define BASE_CHANNEL_H

#include "base/buffer.h"

#include <sys/un.h>

struct channel {
    int fd;
    const char *peer; /* what to call the other end in errors */
    struct buffer input;
};

bool channel_address(const char *path, struct sockaddr_un *address, struct error *error);

/* On failure errno says why, and the channel needs no closing. */
bool channel_open(struct channel *channel, const char *path, const char *peer, struct error *error);
void channel_close(struct channel *channel);
bool channel_send(struct channel *channel, const void *bytes, size_t length, struct error *error);
/* Adds at least one byte to channel->input. A negative timeout waits for ever. On failure errno is
 * ETIMEDOUT if that was the cause. */
bool channel_receive(struct channel *channel, int timeout_ms, struct error *error);

uint64_t monotonic_ms(void);

#endif
