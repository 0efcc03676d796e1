#include "host/reports.h"

#include "host/flows.h"
#include "host/link_figures.h"
#include "host/loader.h"
#include "host/neighbours.h"
#include "host/switches.h"
#include "openflow/format.h"

#include <periplus/packet.h>

#include <inttypes.h>

static json_t *why_joining(const struct switch_record *record)
{
    if (flows_refusal(record->view.id))
        return json_safe_text(flows_refusal(record->view.id));
    if (record->waits.count)
        return json_incref(record->waits.items[0].value);
    return json_string("its flows are not yet confirmed");
}

/* A module's fact never replaces one of the host's. */
static json_t *with_facts(json_t *row, const note_list *facts)
{
    for (size_t i = 0; i < facts->count; i++) {
        const struct note *fact = &facts->items[i];
        const json_t *taken = json_object_get(row, fact->key);
        if (!taken || json_is_null(taken))
            json_object_set(row, fact->key, fact->value);
    }
    return row;
}

static json_t *describe_switch(const struct switch_record *record)
{
    static const char *const states[] = {[PP_SWITCH_JOINING] = "joining",
                                         [PP_SWITCH_MANAGED] = "managed",
                                         [PP_SWITCH_LOST] = "lost"};
    const struct pp_switch *sw = &record->view;
    json_t *row =
        json_pack("{s:s, s:o, s:b, s:s, s:n, s:i, s:i}", "address", pp_dotted(sw->address), "dpid",
                  json_sprintf("%016" PRIx64, sw->dpid), "root", sw->root, "state",
                  states[sw->state], "hops", "ports", sw->port_count, "sessions", record->sessions);
    if (*sw->name)
        json_object_set_new(row, "name", json_string(sw->name));
    if (*sw->identity)
        json_object_set_new(row, "identity", json_string(sw->identity));
    if (sw->state == PP_SWITCH_MANAGED)
        json_object_set_new(row, "managed_at", json_real(record->managed_at));
    if (sw->state == PP_SWITCH_JOINING)
        json_object_set_new(row, "waiting", why_joining(record));
    return with_facts(row, &record->facts);
}

static uint32_t address_of(pp_switch_id sw)
{
    return switches_get(sw)->view.address;
}

static int compare_switches(const void *a, const void *b)
{
    return PP_ORDER(address_of(*(const pp_switch_id *)a), address_of(*(const pp_switch_id *)b));
}

json_t *report_switches(void)
{
    PP_ARRAY(pp_switch_id) order = {0};
    json_t *rows = json_array();
    for (pp_switch_id sw = 1; sw <= switches_count(); sw++)
        if (!switches_get(sw)->unlisted)
            pp_append(order, sw);
    pp_sort(order, compare_switches);
    for (size_t i = 0; i < order.count; i++)
        json_array_append_new(rows, describe_switch(switches_get(order.items[i])));
    free(order.items);
    return rows;
}

json_t *report_missing(void)
{
    const switch_names *names = &loader_config()->names;
    json_t *rows = json_array();
    for (pp_switch_id sw = 1; sw <= switches_count(); sw++)
        if (!switches_get(sw)->unlisted && switches_get(sw)->view.state != PP_SWITCH_MANAGED)
            json_array_append_new(rows, describe_switch(switches_get(sw)));
    for (size_t i = 0; i < names->count; i++)
        if (!switches_find(names->items[i].address))
            json_array_append_new(rows, json_pack("{s:s, s:s, s:s}", "address",
                                                  pp_dotted(names->items[i].address), "name",
                                                  names->items[i].name, "state", "not seen"));
    return rows;
}

static json_t *describe_end(struct pp_endpoint end)
{
    const char *name = switches_get(end.sw)->view.name;
    return json_pack("{s:s, s:i, s:s, s:s*}", "address", pp_dotted(address_of(end.sw)), "port",
                     end.port, "name", switches_port(end.sw, end.port)->name, "switch",
                     *name ? name : NULL);
}

static void add_quality(json_t *row, struct pp_quality quality)
{
    if (quality.delay_us)
        json_object_set_new(row, "delay_ms", json_real(quality.delay_us / 1e3));
    if (quality.delay_us || quality.loss_ppm)
        json_object_set_new(row, "loss", json_real(quality.loss_ppm / 1e6));
    if (quality.capacity_bps)
        json_object_set_new(row, "capacity_kbit",
                            json_integer((json_int_t)(quality.capacity_bps / 1000)));
}

static json_t *describe_link(const struct link_record *record)
{
    const struct pp_link *link = &record->view;
    uint32_t detect_ms = links_detection_ms(record);
    json_t *row = json_pack("{s:o, s:o, s:s, s:i, s:b, s:s*, s:s*}", "a", describe_end(link->a),
                            "b", describe_end(link->b), "state", link->up ? "up" : "down", "cost",
                            link->cost, "shared", link->shared, "why", links_why_down(record),
                            "held", links_why_held(record));

    add_quality(row, link->quality);
    if (link->shared)
        json_object_set_new(row, "hub", describe_end(link->hub));
    if (detect_ms)
        json_object_set_new(row, "detect_ms", json_integer(detect_ms));
    return with_facts(row, &record->facts);
}

static int compare_links(const void *first, const void *second)
{
    const struct pp_link *a = &links_get(*(const pp_link_id *)first)->view;
    const struct pp_link *b = &links_get(*(const pp_link_id *)second)->view;
    int order = compare_switches(&a->a.sw, &b->a.sw);
    order = order ? order : compare_switches(&a->b.sw, &b->b.sw);
    return order ? order : PP_ORDER(a->a.port, b->a.port);
}

json_t *report_links(void)
{
    PP_ARRAY(pp_link_id) order = {0};
    json_t *rows = json_array();
    const struct link_record *record;
    for (size_t i = 0; (record = links_at(0, i)); i++)
        pp_append(order, record->view.id);
    pp_sort(order, compare_links);
    for (size_t i = 0; i < order.count; i++)
        json_array_append_new(rows, describe_link(links_get(order.items[i])));
    free(order.items);
    return rows;
}

json_t *report_neighbours(struct switch_record *record, struct error *error)
{
    json_t *rows = json_array();
    const struct pp_neighbour *neighbour;

    (void)error;
    for (const struct pp_port *port = record->ports.items;
         port && port < record->ports.items + record->ports.count; port++)
        for (size_t i = 0;
             (neighbour = neighbours_at((struct pp_endpoint){record->view.id, port->number}, i));
             i++)
            json_array_append_new(rows, json_pack("{s:s, s:o, s:s, s:b}", "interface", port->name,
                                                  "neighbour", describe_end(neighbour->far),
                                                  "state", neighbour->up ? "up" : "down", "shared",
                                                  neighbour->shared));
    return rows;
}

static json_t *describe_option(struct options options, const struct pp_option *option)
{
    if (option->type == PP_OPTION_INT)
        return json_integer(options_int(options, option->name));
    const char *text = options_text(options, option->name, 0);
    if (option->type == PP_OPTION_TEXT)
        return text ? json_safe_text(text) : json_null();
    json_t *items = json_array();
    for (size_t i = 0; (text = options_text(options, option->name, i)); i++)
        json_array_append_new(items, json_safe_text(text));
    return items;
}

json_t *report_modules(void)
{
    json_t *rows = json_array();
    const struct module *module;
    for (size_t i = 0; (module = loader_module_at(i)); i++) {
        json_t *options = json_object();
        for (const struct pp_option *option = module->descriptor->options; option && option->name;
             option++)
            if (!options_is_nested(module->descriptor->options, option))
                json_object_set_new(options, option->name,
                                    describe_option(options_of(module), option));
        json_array_append_new(rows,
                              json_pack("{s:s, s:o?, s:o, s:o}", "name", module->name, "summary",
                                        json_safe_text(module->descriptor->summary), "path",
                                        json_safe_text(module->path), "options", options));
    }
    return rows;
}

static void describe_set(const struct pp_flow_set *set, void *rows)
{
    for (size_t i = 0; i < set->flows.count; i++) {
        const struct of_flow *flow = &set->flows.items[i];
        json_array_append_new(rows, json_pack("{s:s, s:o, s:s, s:i, s:i, s:o}", "module",
                                              set->module->name, "set", json_safe_text(set->name),
                                              "stage", stage_name(flow->stage), "table",
                                              flow->stage, "priority", flow->priority, "cookie",
                                              json_sprintf("0x%" PRIx64, flow->cookie)));
    }
}

json_t *report_flows(struct switch_record *record, struct error *error)
{
    json_t *rows = json_array();
    (void)error;
    flows_visit(record->view.id, describe_set, rows);
    return rows;
}
