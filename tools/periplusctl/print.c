#include "print.h"

#include "route.h"
#include "table.h"

#include <periplus/memory.h>

#define COLUMNS(...) ((const struct column[]){__VA_ARGS__, {0}})

static const struct layout {
    const char *command;
    const struct column *columns;
} layouts[] = {
    {"switches",
     COLUMNS({"ADDRESS", "address"}, {"DPID", "dpid"}, {"ROOT", "root"}, {"STATE", "state"},
             {"HOPS", "hops"}, {"PROTECTION", "protection", .optional = true},
             {"WHY", "exposure", .optional = true},
             {"WAITING BECAUSE", "waiting", .optional = true})},
    {"links", COLUMNS({"A", "a", "address"}, {"PORT", "a", "port"}, {"NAME", "a", "name"},
                      {"B", "b", "address"}, {"PORT", "b", "port"}, {"NAME", "b", "name"},
                      {"STATE", "state"}, {"COST", "cost"}, {"WHY", "why", .optional = true},
                      {"HELD", "held", .optional = true})},
    {"modules", COLUMNS({"NAME", "name"}, {"SUMMARY", "summary"}, {"OPTIONS", "options"})},
    {"counters", COLUMNS({"MODULE", "module"}, {"COUNTER", "counter"}, {"VALUE", "value"})},
};

void print_json(const json_t *result)
{
    json_dumpf(result, stdout, JSON_INDENT(2) | JSON_ENCODE_ANY | JSON_REAL_PRECISION(16));
    putchar('\n');
}

/* For a module's own command: a column for each key of the first row. */
static void print_rows(const json_t *rows)
{
    PP_ARRAY(struct column) columns = {0};
    json_t *first = json_array_get(rows, 0);
    for (void *at = json_object_iter(first); at; at = json_object_iter_next(first, at))
        pp_append(columns, (struct column){json_object_iter_key(at), json_object_iter_key(at)});
    pp_append(columns, (struct column){0});
    table_print(columns.items, rows);
    free(columns.items);
}

void print_for_people(const char *command, const json_t *result)
{
    for (size_t i = 0; i < PP_COUNT(layouts); i++) {
        if (!strcmp(layouts[i].command, command)) {
            table_print(layouts[i].columns, result);
            return;
        }
    }
    if (!strcmp(command, "route"))
        route_print(result);
    else if (json_is_object(json_array_get(result, 0)))
        print_rows(result);
    else if (json_is_string(result))
        puts(json_string_value(result));
    else if (!json_is_null(result) && strcmp(command, "wait") != 0 &&
             strcmp(command, "reload") != 0)
        print_json(result);
}
