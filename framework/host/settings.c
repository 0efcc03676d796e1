#include "host/settings.h"

#include "host/events.h"
#include "host/loader.h"
#include "host/patches.h"
#include "host/platform.h"
#include "host/switches.h"
#include "ovsdb/rpc.h"

#define TAG_COLUMN "external_ids"
#define TAG_PREFIX "periplus-owner:"

enum {
    MAX_ROWS = 4096,
    MAX_ROW_BYTES = 8192,
};

struct database {
    json_t *rows;     /* by UUID; NULL while not connected */
    json_t *by_name;  /* the same rows */
    json_t *declared; /* by module name, and then by interface: [[column, key, value], ...] */
    bool sweep;
};

static PP_ARRAY(struct database) databases;
static PP_ARRAY(pp_switch_id) observed;
static note_list watched;

static const char *text_at(const json_t *array, size_t index)
{
    const char *text = json_string_value(json_array_get(array, index));
    return text ? text : "";
}

static bool same_text(const char *a, const char *b)
{
    return a && b && !strcmp(a, b);
}

static bool is_watched(const char *column)
{
    for (size_t i = 0; i < watched.count; i++)
        if (same_text(json_string_value(watched.items[i].value), column))
            return true;
    return false;
}

void settings_watch(struct pp_module *self, const char *column)
{
    notes_set(&watched, self, column, json_safe_text(column));
}

void settings_declare(struct pp_module *self, pp_switch_id sw, const struct pp_setting *settings,
                      size_t count)
{
    const char *module = module_of(self)->name;
    if (!switches_get(sw))
        return;
    json_t *lists = json_object();
    for (const struct pp_setting *item = settings; count--; item++) {
        if (!json_object_get(lists, item->interface))
            json_object_set_new(lists, item->interface, json_array());
        json_t *entry = json_pack("[s, s, s]", item->column, item->key, item->value);
        if (json_array_append_new(json_object_get(lists, item->interface), entry) ||
            !is_watched(item->column)) {
            log_error("%s: its settings are ignored: each needs four texts, and a watched column",
                      module);
            json_decref(lists);
            return;
        }
    }
    struct database *database = pp_item(databases, sw);
    if (!database->declared)
        database->declared = json_object();
    json_object_set_new(database->declared, module, lists);
    platform_settings_changed(sw);
}

bool settings_known(pp_switch_id sw)
{
    return sw < databases.count && databases.items[sw].rows;
}

const char *settings_get(pp_switch_id sw, const char *interface, const char *column,
                         const char *key)
{
    const json_t *row =
        settings_known(sw) ? json_object_get(databases.items[sw].by_name, interface) : NULL;
    const json_t *datum = json_object_get(row, column);
    static char number[24];

    if (key)
        return datum_map_get(datum, key);
    snprintf(number, sizeof number, "%" JSON_INTEGER_FORMAT, json_integer_value(datum));
    return json_is_integer(datum) ? number : json_string_value(datum);
}

void settings_release(struct pp_module *self)
{
    notes_release(&watched, self);
    patches_release(self);
    for (size_t i = 0; i < databases.count; i++)
        json_object_del(databases.items[i].declared, module_of(self)->name);
}

void settings_clear(void)
{
    for (size_t i = 0; i < databases.count; i++) {
        json_decref(databases.items[i].rows);
        json_decref(databases.items[i].by_name);
        json_decref(databases.items[i].declared);
    }
    databases.count = observed.count = 0;
    patches_clear();
}

json_t *settings_columns(void)
{
    json_t *unique = json_pack("{s:n, s:n}", "name", TAG_COLUMN);
    json_t *columns = json_array();
    for (size_t i = 0; i < watched.count; i++)
        json_object_set_new(unique, json_string_value(watched.items[i].value), json_null());
    for (void *at = json_object_iter(unique); at; at = json_object_iter_next(unique, at))
        json_array_append_new(columns, json_string(json_object_iter_key(at)));
    json_decref(unique);
    return columns;
}

static const char *name_of(const json_t *row)
{
    return json_string_value(json_object_get(row, "name"));
}

/* With no row, the interface has gone. One update may hold a new row and an old one of one name. */
static void store_row(struct database *database, const char *uuid, json_t *row)
{
    const json_t *old = json_object_get(database->rows, uuid);

    if (json_object_get(database->by_name, name_of(old)) == old)
        json_object_del(database->by_name, name_of(old));
    if (!row) {
        json_object_del(database->rows, uuid);
        return;
    }
    json_object_set(database->rows, uuid, row);
    json_object_set(database->by_name, name_of(row), row);
}

bool settings_observe(pp_switch_id sw, json_t *row_updates, struct error *error)
{
    struct database *database = pp_item(databases, sw);
    const char *uuid;
    json_t *update;
    if (!database->rows) {
        database->rows = json_object();
        database->by_name = json_object();
    }
    json_object_foreach (row_updates, uuid, update) {
        json_t *row = json_object_get(update, "new");
        if (strlen(uuid) + json_dumpb(row, NULL, 0, JSON_COMPACT | JSON_ENCODE_ANY) > MAX_ROW_BYTES)
            return failure(error, "a row of its Interface table has more than %d bytes",
                           MAX_ROW_BYTES);
        store_row(database, uuid, row);
    }
    if (json_object_size(database->rows) > MAX_ROWS)
        return failure(error, "it has more than %d interfaces", MAX_ROWS);
    publish(.topic = PP_EVENT_SETTINGS_CHANGED, .sw = sw);
    pp_append(observed, sw);
    return true;
}

void settings_announce(void)
{
    for (size_t i = 0; i < observed.count; i++)
        platform_settings_changed(observed.items[i]);
    observed.count = 0;
}

void settings_disconnect(pp_switch_id sw)
{
    struct database *database = pp_item(databases, sw);
    json_decref(database->rows);
    json_decref(database->by_name);
    database->rows = database->by_name = NULL;
    patches_disconnect(sw);
}

/* Sets what one module wants of a row, and notes the tags of those keys in `wanted`. */
static void set_declared(const json_t *row, const char *module, const json_t *list, json_t *wanted,
                         json_t *mutations)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *entry = json_array_get(list, i);
        const char *column = text_at(entry, 0);
        const char *key = text_at(entry, 1);
        struct buffer tag = {0};
        buffer_printf(&tag, TAG_PREFIX "%s:%s", column, key);
        json_object_set_new(wanted, buffer_text(&tag), json_true());
        if (!same_text(datum_map_get(json_object_get(row, column), key), text_at(entry, 2)))
            datum_mutate_key(mutations, column, key, text_at(entry, 2));
        if (!same_text(datum_map_get(json_object_get(row, TAG_COLUMN), buffer_text(&tag)), module))
            datum_mutate_key(mutations, TAG_COLUMN, buffer_text(&tag), module);
        buffer_free(&tag);
    }
}

/* A module that is not loaded has nothing to rediscover. */
static bool has_had_its_say(const struct database *database, const char *module)
{
    return database->sweep || json_object_get(database->declared, module) ||
           (loader_module_at(0) && !loader_has_module(module));
}

static void clear_undeclared(const struct database *database, const json_t *row,
                             const json_t *wanted, json_t *mutations)
{
    const json_t *pairs = datum_map_pairs(json_object_get(row, TAG_COLUMN));
    for (size_t i = 0; i < json_array_size(pairs); i++) {
        const char *tag = text_at(json_array_get(pairs, i), 0);
        const char *owner = text_at(json_array_get(pairs, i), 1);
        if (strncmp(tag, TAG_PREFIX, strlen(TAG_PREFIX)) != 0 || json_object_get(wanted, tag) ||
            !has_had_its_say(database, owner))
            continue;
        char *column = pp_duplicate_text(tag + strlen(TAG_PREFIX));
        char *colon = strchr(column, ':');
        if (colon) {
            *colon = '\0';
            datum_mutate_key(mutations, column, colon + 1, NULL);
        }
        datum_mutate_key(mutations, TAG_COLUMN, tag, NULL);
        free(column);
    }
}

static json_t *row_mutations(const struct database *database, const json_t *row)
{
    json_t *mutations = json_array();
    json_t *wanted = json_object();
    const char *module;
    json_t *lists;
    json_object_foreach (database->declared, module, lists)
        set_declared(row, module, json_object_get(lists, name_of(row)), wanted, mutations);
    clear_undeclared(database, row, wanted, mutations);
    json_decref(wanted);
    return mutations;
}

json_t *settings_take_change(pp_switch_id sw)
{
    const struct database *database = pp_item(databases, sw);
    json_t *operations = json_array();
    const char *uuid;
    json_t *row;
    json_object_foreach (database->rows, uuid, row) {
        const char *name = name_of(row);
        json_t *mutations = row_mutations(database, row);
        if (name && json_array_size(mutations))
            json_array_append_new(
                operations, json_pack("{s:s, s:s, s:o, s:O}", "op", "mutate", "table", "Interface",
                                      "where", datum_where_name(name), "mutations", mutations));
        json_decref(mutations);
    }
    /* Apart from settings, which a port that the switch refuses must not hold back. */
    if (!json_array_size(operations))
        patches_add_operations(sw, database->rows, database->sweep, operations);
    if (json_array_size(operations))
        return operations;
    json_decref(operations);
    return NULL;
}

void settings_sweep(pp_switch_id sw)
{
    pp_item(databases, sw)->sweep = true;
    platform_settings_changed(sw);
}
