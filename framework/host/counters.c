#include "host/counters.h"

#include "base/log_output.h"
#include "base/text.h"
#include "host/module.h"

struct counter {
    struct pp_module *self;
    char name[64];
    json_int_t value;
};

static PP_ARRAY(struct counter) counters;

void counters_add(struct pp_module *self, const char *name)
{
    struct counter fresh = {.self = self, .value = 1};
    text_copy(fresh.name, sizeof fresh.name, name, strlen(name));
    for (size_t i = 0; i < counters.count; i++) {
        if (counters.items[i].self == self && !strcmp(counters.items[i].name, fresh.name)) {
            counters.items[i].value++;
            return;
        }
    }
    pp_append(counters, fresh);
}

void counters_release(struct pp_module *self)
{
    for (size_t i = counters.count; i-- > 0;)
        if (counters.items[i].self == self)
            pp_remove_at(counters, i);
}

static void add_row(json_t *rows, const char *module, const char *counter, json_int_t value)
{
    json_array_append_new(
        rows, json_pack("{s:s, s:s, s:I}", "module", module, "counter", counter, "value", value));
}

json_t *counters_report(void)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < counters.count; i++) {
        const struct counter *counter = &counters.items[i];
        add_row(rows, counter->self ? module_of(counter->self)->name : "core", counter->name,
                counter->value);
    }
    if (log_lines_dropped())
        add_row(rows, "core", "log-lines-dropped", (json_int_t)log_lines_dropped());
    return rows;
}
