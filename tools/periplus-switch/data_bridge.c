#include "data_bridge.h"

/* No interface of Linux has a colon in its name, so the controller can tell these from links. */
#define OUR_END "to-data:"
#define THEIR_END "link:"

bool data_bridge_check(const struct plan *plan, const json_t *tables, struct error *error)
{
    const json_t *ours = tables_tagged(tables, "Bridge");
    if (!plan->data_bridge)
        return true;
    if (ours && strcmp(row_text(ours, "name"), plan->data_bridge) != 0)
        return failure(
            error, "%s is the data bridge already; run `periplus-switch remove` to start afresh",
            row_text(ours, "name"));
    return ours || !tables_named(tables, "Interface", plan->data_bridge) ||
           failure(error, "%s exists, and is not ours; give --data-bridge a new name",
                   plan->data_bridge);
}

/* Adds one end of a link's patch, unless it is there. */
static void add_end(struct change *change, json_t *ports, const char *near, const char *far,
                    const char *link)
{
    json_t *name = json_sprintf("%s%s", near, link);
    if (!tables_named(change->tables, "Port", json_string_value(name)))
        json_array_append_new(ports,
                              change_insert_port(change,
                                                 json_pack("{s:O, s:s, s:[s, [[s, o]]]}", "name",
                                                           name, "type", "patch", "options", "map",
                                                           "peer", json_sprintf("%s%s", far, link)),
                                                 json_object()));
    json_decref(name);
}

static json_t *missing_ends(struct change *change, const char *near, const char *far)
{
    json_t *ports = json_array();
    for (size_t i = 0; i < change->plan->interface_count; i++)
        add_end(change, ports, near, far, change->plan->interfaces[i]);
    return json_pack("[s, o]", "set", ports);
}

static json_t *bridge_columns(struct change *change, const json_t *bridge)
{
    const char *target = change->plan->data_controller;
    const json_t *present = tables_find(change->tables, "Controller", "_uuid",
                                        json_deep_copy(json_object_get(bridge, "controller")));
    json_t *columns =
        json_pack("{s:s, s:s}", "datapath_type",
                  row_text(tables_named(change->tables, "Bridge", BRIDGE), "datapath_type"),
                  "fail_mode", "secure");
    if (target && strcmp(row_text(present, "target"), target) != 0)
        json_object_set_new(
            columns, "controller",
            change_insert(change, "Controller", json_pack("{s:s}", "target", target)));
    return columns;
}

/* Without secure mode and disable-in-band, it would gain hidden flows that flood. */
static void create(struct change *change)
{
    const struct plan *plan = change->plan;
    json_t *columns = bridge_columns(change, NULL);
    json_t *ports = missing_ends(change, THEIR_END, OUR_END);
    json_array_append_new(
        json_array_get(ports, 1),
        change_insert_port(change,
                           json_pack("{s:s, s:s}", "name", plan->data_bridge, "type", "internal"),
                           json_object()));
    json_object_update_new(columns, json_pack("{s:s, s:o, s:o, s:[s, [[s, o], [s, s]]]}", "name",
                                              plan->data_bridge, "ports", ports, "external_ids",
                                              our_tag(), "other_config", "map", "datapath-id",
                                              json_sprintf("00000000%08x", plan->address),
                                              "disable-in-band", "true"));
    change_set(change, OVSDB_DATABASE, NULL, "bridges", "insert",
               change_insert(change, "Bridge", columns));
}

void data_bridge_change(struct change *change)
{
    const json_t *bridge = tables_tagged(change->tables, "Bridge");
    if (!change->plan->data_bridge)
        return;
    change_set(change, "Bridge", tables_named(change->tables, "Bridge", BRIDGE), "ports", "insert",
               missing_ends(change, OUR_END, THEIR_END));
    if (!bridge) {
        create(change);
        return;
    }
    change_set(change, "Bridge", bridge, "ports", "insert",
               missing_ends(change, THEIR_END, OUR_END));
    change_update(change, "Bridge", bridge, bridge_columns(change, bridge));
}

/* 0 if the interface is absent or has failed. */
static uint16_t number_of(const json_t *interface)
{
    json_int_t number = json_integer_value(json_object_get(interface, "ofport"));
    return number > 0 ? (uint16_t)number : 0;
}

void data_bridge_find_patches(const json_t *tables, patch_list *patches)
{
    size_t index;
    json_t *row;
    json_array_foreach (json_object_get(tables, "Interface"), index, row) {
        const char *name = row_text(row, "name");
        if (strncmp(name, OUR_END, strlen(OUR_END)) == 0 && number_of(row))
            pp_append(*patches, (struct patch){number_of(tables_named(tables, "Interface",
                                                                      name + strlen(OUR_END))),
                                               number_of(row)});
    }
}
