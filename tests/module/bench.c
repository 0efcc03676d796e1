#include "bench.h"

unsigned beginnings;

void begin(const char *config, const char *edges)
{
    beginnings++;
    suite_defer(pp_harness_stop);
    if (!pp_harness_start(format("%s\nmodule-path = {\"%s\"}", config, built("tests/modules"))))
        ck_abort_msg("%s", pp_harness_log());
    pp_harness_network(edges);
}

bool reload(const char *config)
{
    bool reloaded =
        pp_harness_reload(format("%s\nmodule-path = {\"%s\"}", config, built("tests/modules")));
    pp_harness_advance(0);
    return reloaded;
}

json_t *command_json(const char *words)
{
    static PP_ARRAY(json_t *) kept;
    const char *text = pp_harness_command(words);
    if (!text)
        ck_abort_msg("%s: %s", words, pp_harness_log());
    pp_append(kept, json_loads(text, JSON_DECODE_ANY, NULL));
    return kept.items[kept.count - 1];
}

json_t *route_of(unsigned number)
{
    return command_json(format("route 10.77.1.%u", number));
}

json_t *row_of(unsigned number)
{
    const json_t *rows = command_json("switches");
    for (size_t i = 0; i < json_array_size(rows); i++)
        if (!strcmp(text_at(json_array_get(rows, i), "address"), format("10.77.1.%u", number)))
            return json_array_get(rows, i);
    ck_abort_msg("there is no switch %u", number);
}

const struct pp_link *link_of(unsigned a, unsigned b)
{
    const struct pp_link *link = pp_link_get(test_module, pp_harness_link(a, b));
    ck_assert_msg(link, "there is no link %u-%u", a, b);
    return link;
}

struct pp_endpoint end_of(unsigned a, unsigned b)
{
    return pp_near_end(link_of(a, b), sw_of(a));
}

void cut(unsigned a, unsigned b)
{
    pp_harness_set_port(end_of(a, b), false, false);
}

void mend(unsigned a, unsigned b)
{
    pp_harness_set_port(end_of(a, b), true, true);
    pp_link_seen(test_module, end_of(a, b), end_of(b, a));
}

size_t all_bundles(void)
{
    size_t count = 0;
    for (pp_switch_id sw = 1; sw <= pp_switch_count(test_module); sw++)
        count += pp_harness_bundles(sw);
    return count;
}

struct pp_endpoint add_station(struct pp_endpoint sector, unsigned number)
{
    pp_switch_id sw =
        pp_harness_connect(format("10.77.%u.%u", 1 + number / 256, number % 256), false, 1);
    struct pp_endpoint port = pp_harness_add_port(sw, NULL);

    ck_assert(pp_link_seen(test_module, sector, port));
    pp_harness_advance(0);
    return port;
}
