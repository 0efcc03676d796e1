#include "access.h"

#include "customer.h"
#include "findings.h"
#include "links.h"
#include "ports.h"

#include <periplus/access.h>

static const json_t *own_row(const json_t *tables)
{
    return tables_named(tables, "Interface", BRIDGE);
}

/* The interfaces that the bridge's row has such a key for. */
static word_list named_by(const json_t *tables, const char *prefix)
{
    const json_t *pairs = datum_map_pairs(json_object_get(own_row(tables), PP_ACCESS_COLUMN));
    word_list names = {0};

    for (size_t i = 0; i < json_array_size(pairs); i++) {
        const char *key = json_string_value(json_array_get(json_array_get(pairs, i), 0));
        if (key && !strncmp(key, prefix, strlen(prefix)))
            words_add(&names, key + strlen(prefix));
    }
    return names;
}

static uint16_t requested_number(const json_t *interface)
{
    return (uint16_t)json_integer_value(json_object_get(interface, "ofport_request"));
}

/* NULL if the interface is an access port, or may become one. */
static const char *why_refused(const struct plan *plan, const json_t *tables, const char *name)
{
    const json_t *row = tables_named(tables, "Interface", name);

    if (words_hold(&plan->interfaces, name))
        return "it is a backbone link";
    if (port_is_foreign(tables, name))
        return "it belongs to another bridge";
    if (row)
        return port_is_access(row) ? NULL : "it is a backbone link, or the bridge itself";
    return customer_why_unfit(name);
}

static bool is_taken(const json_t *tables, const port_numbers *numbers, uint16_t number)
{
    for (size_t i = 0; i < numbers->count; i++)
        if (numbers->items[i] == number)
            return true;
    return tables_find(tables, "Interface", "ofport", json_integer(number)) ||
           tables_find(tables, "Interface", "ofport_request", json_integer(number));
}

/* 0 if none of its numbers is free. */
static uint16_t free_number(const json_t *tables, const port_numbers *numbers, const char *name)
{
    for (unsigned choice = 0; choice < PP_ACCESS_CHOICES; choice++)
        if (!is_taken(tables, numbers, pp_access_number(name, choice)))
            return pp_access_number(name, choice);
    return 0;
}

/* Adds the ports that are wanted and missing, in step to both lists. */
static void find_missing(const struct plan *plan, const json_t *tables, word_list *names,
                         port_numbers *numbers)
{
    word_list wanted = named_by(tables, PP_ACCESS_WANTED_KEY);

    for (size_t i = 0; i < wanted.count && i < PP_MAX_ACCESS_INTERFACES; i++) {
        const char *name = wanted.items[i];
        if (tables_named(tables, "Interface", name) || why_refused(plan, tables, name))
            continue;
        uint16_t number = free_number(tables, numbers, name);
        if (!number)
            continue;
        pp_append(*numbers, number);
        words_add(names, name);
    }
    words_free(&wanted);
}

void access_find_ports(const struct plan *plan, const json_t *tables, port_numbers *numbers)
{
    json_t *rows = ports_access(tables);
    word_list names = {0};

    find_missing(plan, tables, &names, numbers);
    for (size_t i = 0; i < json_array_size(rows); i++)
        pp_append(*numbers, requested_number(json_array_get(rows, i)));
    words_free(&names);
    json_decref(rows);
}

void access_close(struct change *change)
{
    word_list wanted = named_by(change->tables, PP_ACCESS_WANTED_KEY);
    json_t *rows = ports_access(change->tables);

    for (size_t i = 0; i < json_array_size(rows); i++) {
        const char *name = row_text(json_array_get(rows, i), "name");
        if (words_hold(&wanted, name) && !why_refused(change->plan, change->tables, name))
            continue;
        log_info("%s is no longer the end of a circuit", name);
        change_delete_port(change, tables_named(change->tables, "Bridge", BRIDGE), name);
    }
    json_decref(rows);
    words_free(&wanted);
}

/* It is no repair, so it is not logged as one. */
static void insert_port(struct change *change, const char *name, uint16_t number)
{
    char interface[24];
    char port[24];

    snprintf(interface, sizeof interface, "interface%u", number);
    snprintf(port, sizeof port, "port%u", number);
    log_info("%s is now the end of a circuit", name);
    change_add(change, operation_insert("Interface", interface,
                                        json_pack("{s:s, s:i, s:o}", "name", name, "ofport_request",
                                                  number, "external_ids", our_tag())));
    change_add(change, operation_insert("Port", port,
                                        json_pack("{s:s, s:[s, s]}", "name", name, "interfaces",
                                                  "named-uuid", interface)));
    change_set(change, "Bridge", tables_named(change->tables, "Bridge", BRIDGE), "ports", "insert",
               json_pack("[s, [[s, s]]]", "set", "named-uuid", port));
}

void access_open(struct change *change, const port_numbers *guarded)
{
    json_t *rows = ports_access(change->tables);
    word_list names = {0};
    port_numbers numbers = {0};

    for (size_t i = 0; i < json_array_size(rows); i++)
        customer_prepare(row_text(json_array_get(rows, i), "name"));
    find_missing(change->plan, change->tables, &names, &numbers);
    for (size_t i = 0; i < numbers.count && i < names.count; i++)
        if (is_taken(NULL, guarded, numbers.items[i]) && customer_prepare(names.items[i]))
            insert_port(change, names.items[i], numbers.items[i]);
    free(numbers.items);
    words_free(&names);
    json_decref(rows);
}

static void put_answer(const struct change *change, const char *name, struct buffer *answer)
{
    const json_t *row = tables_named(change->tables, "Interface", name);
    const char *why = why_refused(change->plan, change->tables, name);

    if (!why && (!row || port_number(row) != requested_number(row)))
        why = customer_why_unfit(name) ? customer_why_unfit(name)
              : row                    ? "Open vSwitch has not opened it; see its log"
                                       : "it cannot be fenced off or numbered; see the agent's log";
    if (why)
        buffer_printf(answer, "%s", why);
    else
        buffer_printf(answer, "%s %u",
                      tables_use_userspace(change->tables) ? PP_ACCESS_ON_USERSPACE
                                                           : PP_ACCESS_ON_KERNEL,
                      port_number(row));
}

static void record_answer(struct change *change, const char *name, bool wanted)
{
    struct buffer key = {0};
    struct buffer answer = {0};

    buffer_printf(&key, PP_ACCESS_ANSWER_KEY "%s", name);
    if (wanted)
        put_answer(change, name, &answer);
    change_record(change, "Interface", own_row(change->tables), buffer_text(&key),
                  wanted ? buffer_text(&answer) : NULL);
    buffer_free(&answer);
    buffer_free(&key);
}

void access_answer(struct change *change)
{
    word_list wanted = named_by(change->tables, PP_ACCESS_WANTED_KEY);
    word_list answered = named_by(change->tables, PP_ACCESS_ANSWER_KEY);

    for (size_t i = 0; i < wanted.count && i < PP_MAX_ACCESS_INTERFACES; i++)
        record_answer(change, wanted.items[i], true);
    for (size_t i = 0; i < answered.count; i++)
        if (!words_hold(&wanted, answered.items[i]))
            record_answer(change, answered.items[i], false);
    words_free(&answered);
    words_free(&wanted);
}

void access_restore(const json_t *before, const json_t *now)
{
    json_t *rows = ports_access(before);

    for (size_t i = 0; i < json_array_size(rows); i++) {
        const char *name = row_text(json_array_get(rows, i), "name");
        if (port_is_access(tables_named(now, "Interface", name)))
            continue;
        link_restore(before, json_array_get(rows, i));
        customer_restore(name);
    }
    json_decref(rows);
}
