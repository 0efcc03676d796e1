#include "data_bridge.h"

#include "findings.h"
#include "ports.h"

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

/* Adds one end of a link's patch, or mends it. */
static void add_end(struct change *change, json_t *ports, const char *near, const char *far,
                    const char *link)
{
    json_t *columns = json_pack("{s:s+, s:s, s:[s, [[s, s+]]]}", "name", near, link, "type",
                                "patch", "options", "map", "peer", far, link);
    const json_t *present = tables_named(change->tables, "Interface", row_text(columns, "name"));
    if (present) {
        json_object_del(columns, "name");
        change_update(change, "Interface", present, columns);
    } else {
        json_array_append_new(ports, change_insert_port(change, columns, json_object()));
    }
}

static json_t *missing_ends(struct change *change, const char *near, const char *far)
{
    json_t *ports = json_array();
    for (size_t i = 0; i < change->plan->interfaces.count; i++)
        add_end(change, ports, near, far, change->plan->interfaces.items[i]);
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
    json_object_update_new(columns, json_pack("{s:s, s:o, s:o, s:[s, o]}", "name",
                                              plan->data_bridge, "ports", ports, "external_ids",
                                              our_tag(), "other_config", "map",
                                              json_pack("[[s, o], [s, s]]", "datapath-id",
                                                        json_sprintf("00000000%08x", plan->address),
                                                        "disable-in-band", "true")));
    change_set(change, OVSDB_DATABASE, NULL, "bridges", "insert",
               change_insert(change, "Bridge", columns));
}

void data_bridge_change(struct change *change)
{
    const json_t *bridge = tables_tagged(change->tables, "Bridge");
    struct error error;
    if (!change->plan->data_bridge)
        return;
    if (!data_bridge_check(change->plan, change->tables, &error)) {
        found_problem("%s", error.text);
        return;
    }
    change_set(change, "Bridge", tables_named(change->tables, "Bridge", BRIDGE), "ports", "insert",
               missing_ends(change, OUR_END, THEIR_END));
    if (!bridge) {
        create(change);
        return;
    }
    change_set(change, "Bridge", bridge, "ports", "insert",
               missing_ends(change, THEIR_END, OUR_END));
    change_keys(change, "Bridge", bridge, "other_config",
                json_pack("[[s, s]]", "disable-in-band", "true"));
    change_update(change, "Bridge", bridge, bridge_columns(change, bridge));
}

static void drop_end(struct change *change, const json_t *bridge, const char *end, const char *link)
{
    json_t *name = json_sprintf("%s%s", end, link);
    change_delete_port(change, bridge, json_string_value(name));
    json_decref(name);
}

void data_bridge_drop_ends(struct change *change)
{
    json_t *links = ports_links(change->tables);
    for (size_t i = 0; i < json_array_size(links); i++) {
        const char *link = row_text(json_array_get(links, i), "name");
        if (!plan_drops_port(change->plan, link))
            continue;
        drop_end(change, tables_named(change->tables, "Bridge", BRIDGE), OUR_END, link);
        drop_end(change, tables_tagged(change->tables, "Bridge"), THEIR_END, link);
    }
    json_decref(links);
}

void data_bridge_find_patches(const json_t *tables, patch_list *patches)
{
    size_t index;
    json_t *row;
    json_array_foreach (json_object_get(tables, "Interface"), index, row) {
        const char *name = row_text(row, "name");
        if (strncmp(name, OUR_END, strlen(OUR_END)) == 0 && port_number(row))
            pp_append(*patches, (struct patch){port_number(tables_named(tables, "Interface",
                                                                        name + strlen(OUR_END))),
                                               port_number(row)});
    }
}
