/* A connection that never blocks. Writes are gathered, and sent once per turn of the loop. */
#ifndef DAEMON_STREAM_H
#define DAEMON_STREAM_H

#include "base/buffer.h"

#include <ev.h>
#include <sys/queue.h>

/* Taking in a switch is the dearest thing that a message can ask for. So only this many connections
 * that are not admitted yet are read in one turn of the loop, and the rest wait in line. */
enum {
    STRANGERS_PER_TURN = 32
};

struct stream;

struct stream_owner {
    /* Consumes what it can of stream->input. */
    void (*on_input)(struct stream *stream);
    /* The connection has failed. Must call stream_close(). */
    void (*on_failure)(struct stream *stream, const char *why);
    /* The peer is at fault, and an operator should hear of it. Must call stream_close(). */
    void (*on_refusal)(struct stream *stream, const char *why);
    /* Frees the structure that holds the stream. Never called from inside another of these. */
    void (*release)(struct stream *stream);
};

struct stream {
    const struct stream_owner *owner;
    struct buffer input, output;
    size_t limit;       /* of input, and of output */
    struct tls *tls;    /* or NULL */
    struct buffer wire; /* output that is encrypted already */
    ev_io reader, writer;
    bool closed, queued;
    bool read_ahead;       /* its owner has not seen all of the input */
    bool listed;           /* for the next turn, since it was read ahead */
    char *refusal;         /* found while reading ahead; or NULL */
    bool stranger, called; /* `called` from the line, for this turn */
    LIST_ENTRY(stream) peers;
};

void stream_open(struct stream *stream, int fd, const struct stream_owner *owner, size_t limit);
/* False until TLS, if there is any, is established. */
bool stream_is_ready(const struct stream *stream);

/* The buffer to add to. */
struct buffer *stream_output(struct stream *stream);
/* These two call no function of the owner's, and leave any failure to be found in its turn. The
 * first adds to the input, and is false if it has not. */
bool stream_read_ahead(struct stream *stream);
void stream_send_early(struct stream *stream);
/* What can be sent at once is sent; the rest is dropped. */
void stream_close(struct stream *stream);
/* Ends with a reset, so that neither kernel goes on trying. */
void stream_abort(struct stream *stream);

/* Writes, and releases closed streams. False if there was nothing to do. */
bool streams_flush(void);
/* Before each turn of the loop. */
void streams_call_strangers(void);
void streams_close_all(void);
/* As TCP has found it; 0 until it has been measured. */
uint32_t stream_round_trip_ms(const struct stream *stream);

bool streams_are_open(void);

#endif
