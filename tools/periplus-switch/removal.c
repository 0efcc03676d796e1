#include "removal.h"

#include "agent.h"
#include "change.h"
#include "interfaces.h"
#include "queues.h"

static void drop_reference(struct change *change, const char *column, const json_t *row)
{
    if (row)
        change_set(change, OVSDB_DATABASE, NULL, column, "delete",
                   json_incref(json_object_get(row, "_uuid")));
}

static void restore_links(const json_t *tables)
{
    size_t index;
    json_t *port;
    json_array_foreach (json_object_get(tables, "Port"), index, port) {
        if (!row_refers_to(tables_named(tables, "Bridge", BRIDGE), "ports", port))
            continue;
        queues_remove(row_text(port, "name"));
        interface_restore(row_text(port, "name"));
    }
}

/* Rows that nothing refers to any more go by themselves, but for a QoS. */
static bool remove_rows(struct database *database, const json_t *tables, struct error *error)
{
    struct change change = {NULL, tables, json_array()};
    const json_t *qos = tables_tagged(tables, "QoS");
    drop_reference(&change, "bridges", tables_named(tables, "Bridge", BRIDGE));
    drop_reference(&change, "bridges", tables_tagged(tables, "Bridge"));
    drop_reference(&change, "ssl", tables_tagged(tables, "SSL"));
    drop_reference(&change, "manager_options", tables_tagged(tables, "Manager"));
    return database_apply(database, change.operations, error) &&
           (!qos ||
            database_apply(database, json_pack("[o]", operation_delete("QoS", qos)), error));
}

bool remove_everything(struct error *error)
{
    struct database database;
    if (!database_open(&database, error))
        return false;
    json_t *tables = agent_exclude(error) ? tables_read(&database, error) : NULL;
    bool removed = tables && remove_rows(&database, tables, error);
    if (removed)
        restore_links(tables);
    json_decref(tables);
    database_close(&database);
    return removed;
}
