#include "change.h"

#include <periplus/memory.h>

json_t *tables_read(struct database *database, struct error *error)
{
    static const char *const names[] = {OVSDB_DATABASE, "Bridge",  "Port", "Interface",
                                        "Controller",   "Manager", "QoS",  "SSL"};
    json_t *operations = json_array();
    for (size_t i = 0; i < PP_COUNT(names); i++)
        json_array_append_new(operations, operation_select(names[i]));
    json_t *results = database_transact(database, operations, error);
    json_t *tables = results ? json_object() : NULL;
    for (size_t i = 0; results && i < PP_COUNT(names); i++)
        json_object_set(tables, names[i], json_object_get(json_array_get(results, i), "rows"));
    json_decref(results);
    return tables;
}

json_t *tables_find(const json_t *tables, const char *table, const char *column, json_t *value)
{
    return row_with(json_object_get(tables, table), column, value);
}

json_t *tables_named(const json_t *tables, const char *table, const char *name)
{
    return tables_find(tables, table, "name", json_string(name));
}

json_t *tables_tagged(const json_t *tables, const char *table)
{
    size_t index;
    json_t *row;
    json_array_foreach (json_object_get(tables, table), index, row)
        if (datum_map_get(json_object_get(row, "external_ids"), "periplus"))
            return row;
    return NULL;
}

json_t *our_tag(void)
{
    return json_pack("[s, [[s, s]]]", "map", "periplus", "periplus-switch");
}

void change_add(struct change *change, json_t *operation)
{
    json_array_append_new(change->operations, operation);
}

void change_update(struct change *change, const char *table, const json_t *row, json_t *columns)
{
    for (void *at = json_object_iter(columns); at; at = json_object_iter_next(columns, at)) {
        if (!json_equal(json_object_iter_value(at),
                        json_object_get(row, json_object_iter_key(at)))) {
            change_add(change, operation_update(table, row, columns));
            return;
        }
    }
    json_decref(columns);
}

json_t *change_insert(struct change *change, const char *table, json_t *columns)
{
    char name[32];
    snprintf(name, sizeof name, "row%zu", json_array_size(change->operations));
    change_add(change, operation_insert(table, name, columns));
    return json_pack("[s, s]", "named-uuid", name);
}

void change_set(struct change *change, const char *table, const json_t *row, const char *column,
                const char *verb, json_t *members)
{
    if (datum_set_size(members))
        change_add(change,
                   operation_mutate(table, row, json_pack("[[s, s, O]]", column, verb, members)));
    json_decref(members);
}

json_t *change_insert_port(struct change *change, json_t *columns, json_t *port_columns)
{
    json_object_set(port_columns, "name", json_object_get(columns, "name"));
    json_object_set_new(port_columns, "interfaces", change_insert(change, "Interface", columns));
    return change_insert(change, "Port", port_columns);
}
