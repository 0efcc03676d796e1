#include "removal.h"

#include "access.h"
#include "fence.h"
#include "links.h"
#include "ports.h"
#include "presence.h"
#include "proven.h"

static void drop_reference(struct change *change, const char *column, const json_t *row)
{
    if (row)
        change_set(change, OVSDB_DATABASE, NULL, column, "delete",
                   json_incref(json_object_get(row, "_uuid")));
}

static void restore_host(const json_t *tables)
{
    json_t *links = ports_links(tables);
    for (size_t i = 0; i < json_array_size(links); i++)
        link_restore(tables, json_array_get(links, i));
    json_decref(links);
    access_restore(tables, NULL);
    fence_remove(tables);
}

/* An agent would otherwise go back to them, and set the switch up again. */
static bool forget_settings(const json_t *tables, struct error *error)
{
    const char *directory = row_record(tables_named(tables, "Bridge", BRIDGE), STATE_DIRECTORY_KEY);
    return !*directory || proven_forget(directory, error);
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
    json_t *tables = presence_exclude_agents(error) ? tables_read(&database, error) : NULL;
    bool removed =
        tables && forget_settings(tables, error) && remove_rows(&database, tables, error);
    if (removed)
        restore_host(tables);
    json_decref(tables);
    database_close(&database);
    return removed;
}
