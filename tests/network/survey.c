#include "survey.h"

#include <periplus/memory.h>

bool is_in_state(int node, const char *state)
{
    return !strcmp(text_at(switch_row(rig.nodes[node].address), "state"), state);
}

long sessions_of(int node)
{
    return number_at(switch_row(rig.nodes[node].address), "sessions");
}

const char *log_since_boot(void)
{
    return controller_log() + rig.logged_in_boot;
}

static int count_in_state(const json_t *rows, const char *state)
{
    int count = 0;
    for (size_t i = 0; i < json_array_size(rows); i++)
        count += !strcmp(text_at(json_array_get(rows, i), "state"), state);
    return count;
}

bool all_are_managed(void)
{
    return count_in_state(ask("switches"), "managed") == rig.node_count;
}

static bool end_is(const json_t *row, const char *end, int node, const char *name)
{
    return !strcmp(text_at(json_object_get(row, end), "address"), rig.nodes[node].address) &&
           !strcmp(text_at(json_object_get(row, end), "name"), name);
}

static json_t *find_link(const json_t *rows, const struct rig_link *link)
{
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        if ((end_is(row, "a", link->a, link->name) && end_is(row, "b", link->b, link->name)) ||
            (end_is(row, "b", link->a, link->name) && end_is(row, "a", link->b, link->name)))
            return row;
    }
    return NULL;
}

bool network_is_whole(void)
{
    const json_t *rows = ask("links");
    for (int i = 0; i < rig.link_count; i++)
        if (strcmp(text_at(find_link(rows, &rig.links[i]), "state"), "up") != 0)
            return false;
    return json_array_size(rows) == (size_t)rig.link_count && all_are_managed();
}

json_t *link_row(const struct rig_link *link)
{
    return find_link(ask("links"), link);
}

bool link_is(const struct rig_link *link, const char *state)
{
    return !strcmp(text_at(link_row(link), "state"), state);
}

const char *path_of(int node, const char *direction)
{
    const json_t *path =
        json_object_get(json_object_get(ask("route", rig.nodes[node].address), direction), "path");
    const char *nodes = strrchr(text_at(json_array_get(path, 0), "from"), '.') + 1;
    for (size_t i = 0; i < json_array_size(path); i++)
        nodes = format("%s %s", nodes, strrchr(text_at(json_array_get(path, i), "to"), '.') + 1);
    return nodes;
}

bool bfd_is_up(void)
{
    return count_in_state(ask("bfd"), "up") == rig.link_count;
}

bool uses_kernel_datapath(int node)
{
    return !strstr(on(node, "ovs-vsctl", "get", "Bridge", "periplus0", "datapath_type"), "netdev");
}

char *flows_of(int node)
{
    return on(
        node, "sh", "-c",
        "ovs-ofctl -O OpenFlow13 --no-stats dump-flows periplus0 | grep -v '^ cookie=0xc' | sort");
}

char *flow_changes(int node, const char *before)
{
    write_file("before", before);
    write_file("after", flows_of(node));
    return run("diff", "before", "after").out;
}

bool table_is_as_declared(int node)
{
    const json_t *declared = ask("flows", rig.nodes[node].address);
    const char *held = flows_of(node);

    for (size_t i = 0; i < json_array_size(declared); i++)
        if (!strstr(held, text_at(json_array_get(declared, i), "cookie")))
            return false;
    return occurrences(held, " cookie=0xd") == json_array_size(declared);
}

void await_rounds(long count)
{
    long last = counter("cadv", "rounds") + count;
    await(counter("cadv", "rounds") >= last);
}

static bool calm_for_a_round(void)
{
    long bundles = counter("core", "bundles");
    await_rounds(2);
    return counter("core", "bundles") == bundles;
}

void await_calm(void)
{
    await(calm_for_a_round());
}

long all_sessions(void)
{
    const json_t *rows = ask("switches");
    long count = 0;
    for (size_t i = 0; i < json_array_size(rows); i++)
        count += number_at(json_array_get(rows, i), "sessions");
    return count;
}
