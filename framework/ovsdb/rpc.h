/* OVSDB's JSON-RPC (RFC 7047): framing, and the notation for values. */
#ifndef OVSDB_RPC_H
#define OVSDB_RPC_H

#include "base/buffer.h"

#include <jansson.h>

#define OVSDB_DATABASE "Open_vSwitch"

/* Messages have no delimiter, so the reader counts brackets. It starts zeroed, and remembers how
 * far it got, so that a message in many pieces is still scanned once. */
struct rpc_reader {
    size_t scanned, depth;
    bool in_string, escaped;
};

/* Takes the next message off `input`. Sets *message to NULL while it is incomplete. */
bool rpc_next(struct rpc_reader *reader, struct buffer *input, json_t **message,
              struct error *error);

/* Takes over `message`. */
void rpc_put_message(struct buffer *out, json_t *message);

/* Takes over `params`. */
void rpc_put_request(struct buffer *out, const char *method, json_t *params, json_int_t id);
/* If the message is the peer's keep-alive, writes the answer and returns true. */
bool rpc_answer_echo(struct buffer *out, const json_t *message);
/* Whether a reply, and each operation in it if it answers a transaction, succeeded. */
bool rpc_check_reply(const json_t *reply, struct error *error);

/* The value of a key in a map of strings, or NULL. */
const char *datum_map_get(const json_t *map, const char *key);
/* The [key, value] pairs of a map, or NULL. */
json_t *datum_map_pairs(const json_t *map);
/* A set may come as a bare atom when it has one member. */
size_t datum_set_size(const json_t *set);
json_t *datum_set_at(const json_t *set, size_t index);

/* Adds mutations that give a key of a map column this value, or with NULL remove it. */
void datum_mutate_key(json_t *mutations, const char *column, const char *key, const char *value);
/* The condition that selects rows by name. */
json_t *datum_where_name(const char *name);

#endif
