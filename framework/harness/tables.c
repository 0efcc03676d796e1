/* The switches' Interface tables. */
#include "harness/world.h"

#include "host/patches.h"
#include "host/platform.h"
#include "host/settings.h"
#include "host/switches.h"
#include "ovsdb/rpc.h"

static PP_ARRAY(json_t *) tables; /* by switch: {interface: {column: {key: value}}} */
static PP_ARRAY(pp_switch_id) changed;

static json_t *object_at(json_t *object, const char *key)
{
    if (!json_object_get(object, key))
        json_object_set_new(object, key, json_object());
    return json_object_get(object, key);
}

static json_t *table_of(pp_switch_id sw)
{
    json_t **table = pp_item(tables, sw);
    if (!*table)
        *table = json_object();
    return *table;
}

/* Stands for the value of a column that is no map. */
#define NO_KEY "\n"

static json_t *as_row(const char *interface, json_t *columns)
{
    json_t *row = json_pack("{s:s}", "name", interface);
    const char *name;
    json_t *map;
    json_object_foreach (columns, name, map) {
        if (json_object_set(row, name, json_object_get(map, NO_KEY)) == 0)
            continue;
        json_t *pairs = json_array();
        for (void *at = json_object_iter(map); at; at = json_object_iter_next(map, at))
            json_array_append_new(
                pairs, json_pack("[s, O]", json_object_iter_key(at), json_object_iter_value(at)));
        json_object_set_new(row, name, json_pack("[s, o]", "map", pairs));
    }
    return row;
}

/* Each interface is a port too, and its name is the UUID of both. Consumes the updates. */
static void report(pp_switch_id sw, json_t *updates)
{
    struct error error;

    if (switches_connected(sw) &&
        !(patches_observe(sw, updates, &error) && settings_observe(sw, updates, &error)))
        log_error("%s", error.text);
    json_decref(updates);
}

void tables_report(pp_switch_id sw)
{
    json_t *updates = json_object();
    const char *interface;
    json_t *columns;
    json_object_foreach (table_of(sw), interface, columns)
        json_object_set_new(updates, interface,
                            json_pack("{s:o}", "new", as_row(interface, columns)));
    report(sw, updates);
}

void tables_add_row(pp_switch_id sw, const char *interface)
{
    object_at(table_of(sw), interface);
    tables_report(sw);
}

void tables_remove_row(pp_switch_id sw, const char *interface)
{
    json_object_del(table_of(sw), interface);
    report(sw, json_pack("{s:{}}", interface));
}

static void store(pp_switch_id sw, struct pp_setting setting)
{
    json_t *map = object_at(object_at(table_of(sw), setting.interface), setting.column);
    setting.key = setting.key ? setting.key : NO_KEY;
    if (setting.value)
        json_object_set_new(map, setting.key, json_string(setting.value));
    else
        json_object_del(map, setting.key);
}

void pp_harness_set_setting(pp_switch_id sw, struct pp_setting setting)
{
    store(sw, setting);
    tables_report(sw);
    fabric_settle();
}

void platform_settings_changed(pp_switch_id sw)
{
    if (!changed.count || changed.items[changed.count - 1] != sw)
        pp_append(changed, sw);
}

/* It reads the two forms that datum_mutate_key() writes. */
static void mutate_interface(pp_switch_id sw, json_t *operation)
{
    const char *interface = json_string_value(
        json_array_get(json_array_get(json_object_get(operation, "where"), 0), 2));
    size_t index;
    json_t *mutation;
    json_array_foreach (json_object_get(operation, "mutations"), index, mutation) {
        const json_t *argument = json_array_get(mutation, 2);
        const json_t *pair = json_array_get(datum_map_pairs(argument), 0);
        store(sw, (struct pp_setting){
                      interface, json_string_value(json_array_get(mutation, 0)),
                      json_string_value(pair ? json_array_get(pair, 0) : datum_set_at(argument, 0)),
                      json_string_value(json_array_get(pair, 1))});
    }
}

static void insert_interface(pp_switch_id sw, const json_t *row)
{
    const json_t *tag = json_array_get(datum_map_pairs(json_object_get(row, "external_ids")), 0);

    store(sw, (struct pp_setting){json_string_value(json_object_get(row, "name")), "external_ids",
                                  json_string_value(json_array_get(tag, 0)),
                                  json_string_value(json_array_get(tag, 1))});
}

static void apply(pp_switch_id sw, json_t *operation)
{
    const char *table = json_string_value(json_object_get(operation, "table"));
    const json_t *row = json_object_get(operation, "row");
    const json_t *mutation = json_array_get(json_object_get(operation, "mutations"), 0);

    if (!strcmp(table, "Interface") && row)
        insert_interface(sw, row);
    else if (!strcmp(table, "Interface"))
        mutate_interface(sw, operation);
    else if (mutation && !strcmp(json_string_value(json_array_get(mutation, 1)), "delete"))
        tables_remove_row(sw, json_string_value(json_array_get(json_array_get(mutation, 2), 1)));
}

bool tables_apply_changes(void)
{
    bool applied = false;
    while (changed.count) {
        pp_switch_id sw = changed.items[--changed.count];
        json_t *operations = settings_take_change(sw);
        for (size_t i = 0; i < json_array_size(operations); i++)
            apply(sw, json_array_get(operations, i));
        if (operations)
            tables_report(sw);
        applied |= operations != NULL;
        json_decref(operations);
    }
    return applied;
}

void tables_clear(void)
{
    for (size_t i = 0; i < tables.count; i++)
        json_decref(tables.items[i]);
    tables.count = changed.count = 0;
}
