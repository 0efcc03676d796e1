/* Starting and stopping. */
#include "harness/world.h"

#include "host/flow_set.h"
#include "host/host.h"
#include "host/loader.h"
#include "host/storage.h"

#include <dlfcn.h>
#include <libgen.h>

#define CONFIG_NAME "configuration"

static const struct pp_descriptor descriptor = {sizeof descriptor, PP_INTERFACE_VERSION, "test"};
static const struct section no_options;
static struct module own = {{sizeof own.self, &host_functions, .id = UINT32_MAX},
                            &descriptor,
                            "test",
                            .section = &no_options};

struct pp_module *pp_harness_self(void)
{
    return &own.self;
}

/* The shipped modules lie beside this library. */
static const char *bundled_directory(void)
{
    Dl_info library;
    struct buffer path = {0};
    char *file = pp_duplicate_text(dladdr(&own, &library) ? library.dli_fname : "");
    buffer_printf(&path, "%s/periplus", dirname(file));
    free(file);
    return records_keep(buffer_text(&path));
}

bool pp_harness_start(const char *config)
{
    struct error error;
    pp_harness_stop();
    records_begin();
    flow_sets_keep_text();
    struct config *parsed = config_parse(CONFIG_NAME, config, &error);
    storage_open(parsed ? parsed->state_directory : NULL);
    bool started =
        parsed && loader_load(parsed, bundled_directory(), &error) && loader_start(&error);
    if (!started) {
        log_error("%s", error.text);
        loader_unload();
    }
    fabric_settle();
    return started;
}

bool pp_harness_reload(const char *config)
{
    struct error error;
    struct config *parsed = config_parse(CONFIG_NAME, config, &error);
    bool reloaded = parsed && loader_reconfigure(&parsed, NULL, &error);
    config_free(parsed);
    for (pp_switch_id sw = 1; reloaded && sw <= pp_switch_count(&own.self); sw++)
        tables_report(sw);
    if (!reloaded)
        log_error("%s", error.text);
    fabric_settle();
    return reloaded;
}

void pp_harness_stop(void)
{
    host_release(&own.self);
    loader_unload();
    host_clear();
    storage_open(NULL);
    fabric_clear();
    tables_clear();
    clock_clear();
    records_clear();
}
