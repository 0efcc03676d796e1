/* Node-link JSON, as NetworkX, D3 and NetJSON write it, through jansson. */
#include "read.h"

#include <jansson.h>

struct name {
    char digits[32];
};

/* An id may be text or a number. NULL for anything else. */
static const char *as_name(const json_t *value, struct name *room)
{
    if (!json_is_number(value))
        return json_string_value(value);
    if (json_is_integer(value))
        snprintf(room->digits, sizeof room->digits, "%" JSON_INTEGER_FORMAT,
                 json_integer_value(value));
    else
        snprintf(room->digits, sizeof room->digits, "%.17g", json_real_value(value));
    return room->digits;
}

static const json_t *either(const json_t *object, const char *key, const char *other_key)
{
    return json_object_get(object, key) ? json_object_get(object, key)
                                        : json_object_get(object, other_key);
}

static bool read_node(struct reading *reading, const json_t *node, size_t index)
{
    struct name rooms[2];
    const json_t *given = json_is_object(node) ? either(node, "id", "name") : node;
    const char *id = as_name(given, &rooms[0]);
    if (!given) {
        snprintf(rooms[0].digits, sizeof rooms[0].digits, "%zu", index);
        id = rooms[0].digits;
    }
    return network_add_node(reading->network, id, as_name(either(node, "label", "name"), &rooms[1]),
                            reading->error) ||
           failure(reading->error, "nodes[%zu]: %s", index, reading->error->text);
}

/* Where nodes have no ids, a number is a place in their list. */
static const char *end_of(const struct reading *reading, const json_t *end, bool by_place,
                          struct name *room)
{
    const struct network *network = reading->network;
    if (by_place && json_is_integer(end) && (size_t)json_integer_value(end) < network->nodes.count)
        return network->nodes.items[json_integer_value(end)]->id;
    return as_name(json_is_object(end) ? json_object_get(end, "id") : end, room);
}

/* NetJSON keeps what is not its own under "properties". */
static void read_conditions(struct network *network, const json_t *link)
{
    for (const char *const *key = condition_keys; *key; key++) {
        struct name room;
        const json_t *holder =
            json_object_get(link, *key) ? link : json_object_get(link, "properties");
        network_note_condition(network, *key, as_name(json_object_get(holder, *key), &room));
    }
}

static bool read_graph(struct reading *reading, const json_t *graph)
{
    const json_t *nodes = json_object_get(graph, "nodes");
    const json_t *links = either(graph, "links", "edges");
    bool by_place = json_is_object(json_array_get(nodes, 0)) &&
                    !json_object_get(json_array_get(nodes, 0), "id");
    if (!json_is_array(nodes) || !json_is_array(links))
        return failure(
            reading->error,
            "it is JSON but no node-link graph; it needs the arrays \"nodes\" and \"links\"");
    reading->directed = json_is_true(json_object_get(graph, "directed"));
    for (size_t i = 0; i < json_array_size(nodes); i++)
        if (!read_node(reading, json_array_get(nodes, i), i))
            return false;
    for (size_t i = 0; i < json_array_size(links); i++) {
        struct name rooms[2];
        const json_t *link = json_array_get(links, i);
        if (!network_add_link(reading->network,
                              end_of(reading, either(link, "source", "from"), by_place, &rooms[0]),
                              end_of(reading, either(link, "target", "to"), by_place, &rooms[1]),
                              reading->error))
            return failure(reading->error, "links[%zu]: %s", i, reading->error->text);
        read_conditions(reading->network, link);
    }
    return true;
}

bool read_node_link(struct reading *reading)
{
    json_error_t cause;
    json_t *document = json_loads(reading->text, 0, &cause);
    if (!document) {
        reading->line = cause.line;
        return json_error_code(&cause) == json_error_stack_overflow
                   ? failure(reading->error,
                             "values are nested more than %d deep, which is the limit",
                             JSON_PARSER_MAX_DEPTH)
                   : failure(reading->error, "the JSON is malformed: %s", cause.text);
    }
    const json_t *collection = json_object_get(document, "collection");
    bool read =
        json_array_size(collection) > 1
            ? failure(reading->error, "it is a collection of %zu graphs; keep one in each file",
                      json_array_size(collection))
            : read_graph(reading, collection ? json_array_get(collection, 0) : document);
    json_decref(document);
    return read;
}
