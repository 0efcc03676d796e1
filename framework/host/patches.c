#include "host/patches.h"

#include "base/product.h"
#include "host/loader.h"
#include "host/platform.h"
#include "host/switches.h"
#include "ovsdb/rpc.h"

#define TAG "periplus-patch-owner"

enum {
    MAX_PORTS = 4096,
    MAX_NAME_BYTES = 256,
};

struct patches {
    json_t *declared; /* by module name: {port name: [peer, number]} */
    json_t *ports;    /* their names, by UUID */
};

static PP_ARRAY(struct patches) by_switch;

static bool add_end(json_t *ends, const struct pp_patch *patch, size_t side)
{
    const char *name = patch->names[side];

    return name && strcspn(name, ":") < strnlen(name, PP_PORT_NAME_SIZE - 1) &&
           patch->numbers[side] && patch->numbers[side] <= PP_PORT_MAX &&
           !json_object_set_new(ends, name,
                                json_pack("[s, i]", patch->names[!side], patch->numbers[side]));
}

void patches_declare(struct pp_module *self, pp_switch_id sw, const struct pp_patch *patches,
                     size_t count)
{
    if (!switches_get(sw))
        return;
    json_t *ends = json_object();
    for (size_t i = 0; i < 2 * count; i++) {
        if (!add_end(ends, &patches[i / 2], i % 2)) {
            log_error(
                "%s: its patch ports are ignored: each needs a number, and a name with a colon",
                module_of(self)->name);
            json_decref(ends);
            return;
        }
    }
    struct patches *state = pp_item(by_switch, sw);
    state->declared = state->declared ? state->declared : json_object();
    json_object_set_new(state->declared, module_of(self)->name, ends);
    platform_settings_changed(sw);
}

void patches_release(struct pp_module *self)
{
    for (size_t i = 0; i < by_switch.count; i++)
        json_object_del(by_switch.items[i].declared, module_of(self)->name);
}

void patches_clear(void)
{
    for (size_t i = 0; i < by_switch.count; i++) {
        json_decref(by_switch.items[i].declared);
        json_decref(by_switch.items[i].ports);
    }
    by_switch.count = 0;
}

bool patches_observe(pp_switch_id sw, json_t *row_updates, struct error *error)
{
    struct patches *state = pp_item(by_switch, sw);
    const char *uuid;
    json_t *update;

    state->ports = state->ports ? state->ports : json_object();
    json_object_foreach (row_updates, uuid, update) {
        json_t *name = json_object_get(json_object_get(update, "new"), "name");
        if (json_is_string(name) && strlen(uuid) + json_string_length(name) <= MAX_NAME_BYTES)
            json_object_set(state->ports, uuid, name);
        else
            json_object_del(state->ports, uuid);
    }
    return json_object_size(state->ports) <= MAX_PORTS ||
           failure(error, "it has more than %d ports", MAX_PORTS);
}

void patches_disconnect(pp_switch_id sw)
{
    json_object_clear(pp_item(by_switch, sw)->ports);
}

static json_t *change_bridge(const char *verb, json_t *port)
{
    return json_pack("{s:s, s:s, s:o, s:[[s, s, o]]}", "op", "mutate", "table", "Bridge", "where",
                     datum_where_name(BRIDGE), "mutations", "ports", verb, port);
}

static void insert(json_t *operations, const char *module, const char *name, const json_t *end)
{
    char interface[32];
    char port[32];

    snprintf(interface, sizeof interface, "interface%zu", json_array_size(operations));
    snprintf(port, sizeof port, "port%zu", json_array_size(operations));
    json_array_append_new(
        operations,
        json_pack("{s:s, s:s, s:s, s:{s:s, s:s, s:O, s:[s, [[s, O]]], s:[s, [[s, s]]]}}", "op",
                  "insert", "table", "Interface", "uuid-name", interface, "row", "name", name,
                  "type", "patch", "ofport_request", json_array_get(end, 1), "options", "map",
                  "peer", json_array_get(end, 0), "external_ids", "map", TAG, module));
    json_array_append_new(operations,
                          json_pack("{s:s, s:s, s:s, s:{s:s, s:[s, s]}}", "op", "insert", "table",
                                    "Port", "uuid-name", port, "row", "name", name, "interfaces",
                                    "named-uuid", interface));
    json_array_append_new(operations,
                          change_bridge("insert", json_pack("[s, s]", "named-uuid", port)));
}

static bool is_unwanted(const struct patches *state, const json_t *interface, const char *name,
                        bool sweep)
{
    const char *owner = datum_map_get(json_object_get(interface, "external_ids"), TAG);
    const json_t *declared = owner ? json_object_get(state->declared, owner) : NULL;

    if (declared)
        return !json_object_get(declared, name);
    return owner && strchr(name, ':') &&
           (sweep || (loader_module_at(0) && !loader_has_module(owner)));
}

/* The caller owns it. */
static json_t *by_name(json_t *interfaces)
{
    json_t *index = json_object();
    const char *uuid;
    json_t *row;

    json_object_foreach (interfaces, uuid, row)
        json_object_set(index, json_string_value(json_object_get(row, "name")), row);
    return index;
}

static void add_missing(const struct patches *state, const json_t *present, json_t *operations)
{
    const char *module;
    const char *name;
    json_t *ends;
    json_t *end;

    json_object_foreach (state->declared, module, ends)
        json_object_foreach (ends, name, end)
            if (!json_object_get(present, name))
                insert(operations, module, name, end);
}

void patches_add_operations(pp_switch_id sw, json_t *interfaces, bool sweep, json_t *operations)
{
    const struct patches *state = pp_item(by_switch, sw);
    json_t *present = by_name(interfaces);
    const char *uuid;
    json_t *port;

    /* With no such bridge a transaction would succeed, change nothing, and be sent for ever. */
    if (json_object_get(present, BRIDGE)) {
        add_missing(state, present, operations);
        json_object_foreach (state->ports, uuid, port) {
            const char *name = json_string_value(port);
            if (is_unwanted(state, json_object_get(present, name), name, sweep))
                json_array_append_new(operations,
                                      change_bridge("delete", json_pack("[s, s]", "uuid", uuid)));
        }
    }
    json_decref(present);
}
