/* Listening sockets. */
#ifndef DAEMON_LISTENER_H
#define DAEMON_LISTENER_H

#include "base/log.h"

#include <ev.h>

/* Zero for a Unix socket. */
struct peer {
    uint32_t address;
    uint16_t port;
};

struct listener {
    /* Takes over the descriptor, which does not block. */
    void (*on_accept)(int fd, struct peer peer);
    ev_io reader;
    ev_timer pause;
};

/* The address need not exist yet: the controller may start before its root switch. */
bool listen_tcp(struct listener *listener, uint32_t address, uint16_t port, struct error *error);
void listener_close(struct listener *listener);
/* Replaces a socket that a dead process left, and nothing else. */
bool listen_unix(struct listener *listener, const char *path, struct error *error);

#endif
