/* Packets between the rig's hosts. */
#ifndef NETWORK_TRAFFIC_H
#define NETWORK_TRAFFIC_H

#include "rig.h"

/* Whether one UDP datagram gets there within a moment. */
bool reaches(int from, int to);
/* From the root to the node, and back. */
bool in_touch(int node);
/* Sends bytes over TCP, and fails the test unless they all arrive intact. */
void transfer(int from, int to, size_t length);

/* Datagrams every few milliseconds, both ways between the root and a node. */
struct stream {
    pid_t pid;
    int control;
};

struct stream_tally {
    long sent, received;
};

/* Returns once datagrams are flowing. */
struct stream stream_start(int node);
struct stream stream_between(int a, int b);
struct stream_tally stream_stop(struct stream stream);
#define assert_no_loss(stream)                                                                 \
    do {                                                                                       \
        struct stream_tally tally_ = stream_stop(stream);                                      \
        if (tally_.received != tally_.sent)                                                    \
            ck_abort_msg("%ld of %ld arrived\n%s", tally_.received, tally_.sent, diagnosis()); \
    } while (0)

/* Frames that a node's interface sends or receives. */
int capture_start(int node, const char *interface);
int capture_in(int netns, const char *interface);
/* The length of the next frame, or 0 if none is waiting. */
size_t capture_next(int capture, uint8_t *frame, size_t size);
/* Whether a waiting frame holds a graph round one of reaches()'s datagrams. */
bool capture_has_graph(int capture);

#endif
