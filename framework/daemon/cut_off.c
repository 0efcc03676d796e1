#include "daemon/cut_off.h"

#include "host/switches.h"

#include <periplus/routing.h>

static bool provides(const module_list *modules, const char *service)
{
    return module_list_provider(modules, service, 0) < modules->count;
}

/* The rest are reached through the root, and it is of no use alone. */
static const char *whom_allow_shuts_out(const struct guards *guards)
{
    size_t connected = 0;
    size_t allowed = 0;

    for (pp_switch_id sw = 1; sw <= switches_count(); sw++) {
        const struct switch_record *record = switches_connected(sw);
        bool allows = record && guards_allow(guards, record->view.address);
        if (record && record->view.root && !allows)
            return "the list allow leaves out the root";
        connected += record != NULL;
        allowed += allows;
    }
    return connected > 1 && !allowed ? "the list allow leaves out every switch" : NULL;
}

static const char *cause(const struct config *next, const module_list *modules)
{
    if (loader_modules()->count && !modules->count)
        return "it loads no module";
    if (provides(loader_modules(), PP_SERVICE_ROUTING) && !provides(modules, PP_SERVICE_ROUTING))
        return "it loads no module that routes, such as graph-routing";
    return whom_allow_shuts_out(&next->guards);
}

bool cut_off_check(const struct config *next, const module_list *modules, struct error *error)
{
    const char *why = cause(next, modules);

    return !why || failure(error,
                           "the new configuration would cut every switch off, since %s; mend it, "
                           "or if you mean that, run `periplusctl reload --force`",
                           why);
}

void cut_off_warn(void)
{
    const module_list *modules = loader_modules();

    if (!provides(modules, PP_SERVICE_ROUTING))
        log_warning("%s, so every switch but the root is cut off; add the modules bootstrap and "
                    "graph-routing, and a policy",
                    modules->count ? "no module routes" : "the configuration loads no module");
    else if (!provides(modules, PP_SERVICE_JOINING))
        log_warning("module bootstrap is not loaded, so no switch can join, unless another module "
                    "does its work");
}
