#include "change.h"

#include "findings.h"

#define RECORD_VERSION_KEY "periplus-record-version"

/* The columns that a pass reads. A change in one that is watched hurries the next pass. The rest
 * are changed by the agent's own attempts to connect, or by the controller, as a switch joins. */
static const struct table {
    const char *name;
    const char *watched[9], *unwatched[4];
} tables_used[] = {
    {OVSDB_DATABASE, {"bridges", "manager_options", "ssl"}},
    {"Bridge",
     {"name", "ports", "controller", "datapath_type", "fail_mode", "protocols", "other_config",
      "external_ids"}},
    {"Port", {"name", "qos"}, {"external_ids"}},
    {"Interface",
     {"name", "type", "options", "mtu_request", "ofport", "external_ids"},
     {"ofport_request", "error"}},
    {"Controller", {"max_backoff"}, {"target"}},
    {"Manager", {"target", "external_ids", "max_backoff"}},
    {"QoS", {"type", "external_ids"}},
    {"SSL", {"ca_cert", "certificate", "private_key", "bootstrap_ca_cert", "external_ids"}},
};

static json_t *with_names(json_t *list, const char *const *names)
{
    for (; *names; names++)
        json_array_append_new(list, json_string(*names));
    return list;
}

json_t *tables_read(struct database *database, struct error *error)
{
    json_t *operations = json_array();
    for (size_t i = 0; i < PP_COUNT(tables_used); i++) {
        const struct table *table = &tables_used[i];
        json_t *select = operation_select(table->name);
        json_object_set_new(
            select, "columns",
            with_names(with_names(json_pack("[s]", "_uuid"), table->watched), table->unwatched));
        json_array_append_new(operations, select);
    }
    json_t *results = database_transact(database, operations, error);
    json_t *tables = results ? json_object() : NULL;
    for (size_t i = 0; results && i < PP_COUNT(tables_used); i++)
        json_object_set(tables, tables_used[i].name,
                        json_object_get(json_array_get(results, i), "rows"));
    json_decref(results);
    return tables;
}

json_t *tables_read_once(struct error *error)
{
    struct database database;
    if (!database_open(&database, error))
        return NULL;
    json_t *tables = tables_read(&database, error);
    database_close(&database);
    return tables;
}

json_t *tables_monitor_requests(void)
{
    json_t *requests = json_object();
    for (size_t i = 0; i < PP_COUNT(tables_used); i++)
        json_object_set_new(requests, tables_used[i].name,
                            json_pack("{s:o, s:{s:b}}", "columns",
                                      with_names(json_array(), tables_used[i].watched), "select",
                                      "initial", false));
    return requests;
}

bool tables_use_userspace(const json_t *tables)
{
    return !strcmp(row_text(tables_named(tables, "Bridge", BRIDGE), "datapath_type"), "netdev");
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

/* Rows of some tables have a target in place of a name, and some have neither. */
static const char *title_of(const json_t *row)
{
    return *row_text(row, "name") ? row_text(row, "name") : row_text(row, "target");
}

void change_update(struct change *change, const char *table, const json_t *row, json_t *columns)
{
    bool differs = false;
    const char *column;
    json_t *value;
    json_object_foreach (columns, column, value) {
        if (json_equal(value, json_object_get(row, column)))
            continue;
        found_drift("the database has the wrong %s for %s%s%s", column, table,
                    *title_of(row) ? " " : "", title_of(row));
        differs = true;
    }
    if (differs)
        change_add(change, operation_update(table, row, columns));
    else
        json_decref(columns);
}

static void change_key(struct change *change, const char *table, const json_t *row,
                       const char *column, const char *key, const char *value)
{
    json_t *mutations = json_array();
    datum_mutate_key(mutations, column, key, value);
    change_add(change, operation_mutate(table, row, mutations));
}

void change_keys(struct change *change, const char *table, const json_t *row, const char *column,
                 json_t *pairs)
{
    for (size_t i = 0; i < json_array_size(pairs); i++) {
        const char *key = json_string_value(json_array_get(json_array_get(pairs, i), 0));
        const char *value = json_string_value(json_array_get(json_array_get(pairs, i), 1));
        const char *present = datum_map_get(json_object_get(row, column), key);
        if (present && !strcmp(present, value))
            continue;
        found_drift("the database has the wrong %s:%s for %s %s", column, key, table,
                    title_of(row));
        change_key(change, table, row, column, key, value);
    }
    json_decref(pairs);
}

const char *row_record(const json_t *row, const char *key)
{
    const char *value = datum_map_get(json_object_get(row, "external_ids"), key);
    return value ? value : "";
}

void change_record(struct change *change, const char *table, const json_t *row, const char *key,
                   const char *value)
{
    if (!row || !strcmp(row_record(row, key), value ? value : ""))
        return;
    change_key(change, table, row, "external_ids", key, value);
    change_key(change, table, row, "external_ids", RECORD_VERSION_KEY, "1");
}

json_t *change_insert(struct change *change, const char *table, json_t *columns)
{
    char name[32];
    if (strcmp(table, "Interface") != 0) /* its port is named */
        found_drift("the database lacks %s%s%s", table, *title_of(columns) ? " " : "",
                    title_of(columns));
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

void change_delete_port(struct change *change, const json_t *bridge, const char *name)
{
    const json_t *port = tables_named(change->tables, "Port", name);
    if (row_refers_to(bridge, "ports", port))
        change_set(change, "Bridge", bridge, "ports", "delete",
                   json_incref(json_object_get(port, "_uuid")));
}
