#include "ovsdb/rpc.h"

#include <string.h>

/* True when `byte` ends a message. */
static bool scan(struct rpc_reader *reader, uint8_t byte)
{
    if (reader->in_string) {
        reader->in_string = reader->escaped || byte != '"';
        reader->escaped = !reader->escaped && byte == '\\';
    } else if (byte == '"') {
        reader->in_string = true;
    } else if (byte == '{') {
        reader->depth++;
    } else if (byte == '}') {
        return --reader->depth == 0;
    }
    return false;
}

bool rpc_next(struct rpc_reader *reader, struct buffer *input, json_t **message,
              struct error *error)
{
    *message = NULL;
    while (reader->scanned < input->length) {
        uint8_t byte = input->data[reader->scanned++];
        if (!reader->depth && !(byte && strchr("{ \t\r\n", byte)))
            return failure(error, "it sent something other than JSON-RPC");
        if (!scan(reader, byte))
            continue;
        json_error_t why;
        *message = json_loadb((const char *)input->data, reader->scanned, 0, &why);
        buffer_drop_front(input, reader->scanned);
        *reader = (struct rpc_reader){0};
        return *message || failure(error, "it sent malformed JSON: %s", why.text);
    }
    return true;
}

static int append_text(const char *text, size_t length, void *out)
{
    buffer_bytes(out, text, length);
    return 0;
}

void rpc_put_message(struct buffer *out, json_t *message)
{
    json_dump_callback(message, append_text, out, JSON_COMPACT);
    json_decref(message);
}

void rpc_put_request(struct buffer *out, const char *method, json_t *params, json_int_t id)
{
    rpc_put_message(out,
                    json_pack("{s:s, s:o, s:I}", "method", method, "params", params, "id", id));
}

bool rpc_answer_echo(struct buffer *out, const json_t *message)
{
    const char *method = json_string_value(json_object_get(message, "method"));
    if (!method || strcmp(method, "echo") != 0)
        return false;
    rpc_put_message(out,
                    json_pack("{s:O?, s:O?, s:n}", "result", json_object_get(message, "params"),
                              "id", json_object_get(message, "id"), "error"));
    return true;
}

static bool check_outcome(const json_t *outcome, struct error *error)
{
    const json_t *cause = json_object_get(outcome, "error");
    if (!cause || json_is_null(cause))
        return true;
    if (json_is_object(cause))
        return check_outcome(cause, error) && failure(error, "an unnamed error");
    const char *details = json_string_value(json_object_get(outcome, "details"));
    return failure(error, "%s%s%s",
                   json_is_string(cause) ? json_string_value(cause) : "an unnamed error",
                   details ? ": " : "", details ? details : "");
}

bool rpc_check_reply(const json_t *reply, struct error *error)
{
    const json_t *results = json_object_get(reply, "result");
    for (size_t i = 0; i < json_array_size(results); i++)
        if (!check_outcome(json_array_get(results, i), error))
            return false;
    return check_outcome(reply, error);
}

static json_t *tagged(const json_t *datum, const char *tag)
{
    const char *found = json_string_value(json_array_get(datum, 0));
    return found && !strcmp(found, tag) ? json_array_get(datum, 1) : NULL;
}

json_t *datum_map_pairs(const json_t *map)
{
    return tagged(map, "map");
}

const char *datum_map_get(const json_t *map, const char *key)
{
    const json_t *pairs = datum_map_pairs(map);
    for (size_t i = 0; i < json_array_size(pairs); i++) {
        const json_t *value = tagged(json_array_get(pairs, i), key);
        if (value)
            return json_string_value(value);
    }
    return NULL;
}

size_t datum_set_size(const json_t *set)
{
    const json_t *members = tagged(set, "set");
    return members ? json_array_size(members) : set != NULL;
}

json_t *datum_set_at(const json_t *set, size_t index)
{
    const json_t *members = tagged(set, "set");
    if (members)
        return json_array_get(members, index);
    return index == 0 ? (json_t *)set : NULL;
}

void datum_mutate_key(json_t *mutations, const char *column, const char *key, const char *value)
{
    /* An insert leaves a key that is already there as it is. */
    json_array_append_new(mutations, json_pack("[s, s, [s, [s]]]", column, "delete", "set", key));
    if (value)
        json_array_append_new(
            mutations, json_pack("[s, s, [s, [[s, s]]]]", column, "insert", "map", key, value));
}

json_t *datum_where_name(const char *name)
{
    return json_pack("[[s, s, s]]", "name", "==", name);
}
