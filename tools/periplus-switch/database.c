#include "database.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    POLL_US = 4000
};

char *ovs_path(const char *name)
{
    const char *directory = getenv("OVS_RUNDIR");
    struct buffer path = {0};
    buffer_printf(&path, "%s/%s", directory && *directory ? directory : "/var/run/openvswitch",
                  name);
    return buffer_text(&path);
}

bool ovs_connect(struct channel *channel, const char *name, const char *peer, struct error *error)
{
    char *path = ovs_path(name);
    bool open = channel_open(channel, path, peer, error);
    if (!open)
        error_set(error, "%s; %s", error->text,
                  errno == EACCES ? "run this as root" : "start Open vSwitch, or set OVS_RUNDIR");
    free(path);
    return open;
}

bool database_open(struct database *database, struct error *error)
{
    database->reader = (struct rpc_reader){0};
    return ovs_connect(&database->channel, "db.sock", "ovsdb-server", error);
}

void database_close(struct database *database)
{
    channel_close(&database->channel);
}

static json_t *await_reply(struct database *database, struct error *error)
{
    json_t *message;
    while (rpc_next(&database->reader, &database->channel.input, &message, error)) {
        if (message && !json_object_get(message, "method"))
            return message;
        if (!message && !channel_receive(&database->channel, OVS_PATIENCE_MS, error))
            break;
        json_decref(message);
    }
    return NULL;
}

json_t *database_transact(struct database *database, json_t *operations, struct error *error)
{
    struct buffer request = {0};
    json_array_insert_new(operations, 0, json_string(OVSDB_DATABASE));
    rpc_put_request(&request, "transact", operations, 1);
    bool sent = channel_send(&database->channel, request.data, request.length, error);
    buffer_free(&request);
    json_t *reply = sent ? await_reply(database, error) : NULL;
    json_t *results = NULL;
    if (reply && rpc_check_reply(reply, error))
        results = json_incref(json_object_get(reply, "result"));
    else if (reply)
        error_set(error, "ovsdb-server refused a change: %s", error->text);
    json_decref(reply);
    return results;
}

/* Runs the operations, and then reads one number of the top row. */
static bool transact_and_read(struct database *database, json_t *operations, const char *column,
                              json_int_t *number, struct error *error)
{
    size_t last = json_array_size(operations);
    json_array_append_new(operations, operation_select(OVSDB_DATABASE));
    json_t *results = database_transact(database, operations, error);
    const json_t *top = json_array_get(json_object_get(json_array_get(results, last), "rows"), 0);
    *number = json_integer_value(json_object_get(top, column));
    json_decref(results);
    return results != NULL;
}

bool database_apply(struct database *database, json_t *operations, struct error *error)
{
    uint64_t deadline = monotonic_ms() + OVS_PATIENCE_MS;
    json_int_t wanted;
    json_int_t reached;
    if (json_array_size(operations))
        json_array_append_new(
            operations,
            operation_mutate(OVSDB_DATABASE, NULL, json_pack("[[s, s, i]]", "next_cfg", "+=", 1)));
    if (!transact_and_read(database, operations, "next_cfg", &wanted, error))
        return false;
    while (transact_and_read(database, json_array(), "cur_cfg", &reached, error)) {
        if (reached >= wanted)
            return true;
        if (monotonic_ms() > deadline)
            return failure(error,
                           "ovs-vswitchd has not taken up the change; check that it is running");
        usleep(POLL_US);
    }
    return false;
}

static json_t *where_row(const json_t *row)
{
    return row ? json_pack("[[s, s, O]]", "_uuid", "==", json_object_get(row, "_uuid"))
               : json_array();
}

json_t *operation_select(const char *table)
{
    return json_pack("{s:s, s:s, s:[]}", "op", "select", "table", table, "where");
}

json_t *operation_insert(const char *table, const char *name, json_t *columns)
{
    return json_pack("{s:s, s:s, s:s, s:o}", "op", "insert", "table", table, "uuid-name", name,
                     "row", columns);
}

json_t *operation_update(const char *table, const json_t *row, json_t *columns)
{
    return json_pack("{s:s, s:s, s:o, s:o}", "op", "update", "table", table, "where",
                     where_row(row), "row", columns);
}

json_t *operation_delete(const char *table, const json_t *row)
{
    return json_pack("{s:s, s:s, s:o}", "op", "delete", "table", table, "where", where_row(row));
}

json_t *operation_mutate(const char *table, const json_t *row, json_t *mutations)
{
    return json_pack("{s:s, s:s, s:o, s:o}", "op", "mutate", "table", table, "where",
                     where_row(row), "mutations", mutations);
}

json_t *row_with(const json_t *rows, const char *column, json_t *value)
{
    json_t *found = NULL;
    for (size_t i = json_array_size(rows); i-- > 0;)
        if (json_equal(json_object_get(json_array_get(rows, i), column), value))
            found = json_array_get(rows, i);
    json_decref(value);
    return found;
}

bool row_refers_to(const json_t *row, const char *column, const json_t *other)
{
    const json_t *references = json_object_get(row, column);
    for (size_t i = 0; i < datum_set_size(references); i++)
        if (json_equal(datum_set_at(references, i), json_object_get(other, "_uuid")))
            return true;
    return false;
}

const char *row_text(const json_t *row, const char *column)
{
    const char *text = json_string_value(json_object_get(row, column));
    return text ? text : "";
}
