#include "daemon/reload.h"

#include "host/loader.h"

static const char *config_path;

bool load(const char *path, struct error *error)
{
    char *bundled = library_bundled_directory(error);
    config_path = path;
    struct config *config = bundled ? config_load(path, error) : NULL;
    bool loaded = config && loader_load(config, bundled, error);
    free(bundled);
    return loaded;
}

bool reload(struct error *error)
{
    struct config *config = config_load(config_path, error);
    if (config && loader_reconfigure(config, error)) {
        log_info("the configuration is reloaded");
        return true;
    }
    error_set(error, "%s (the running configuration stays)", error->text);
    log_error("%s", error->text);
    return false;
}
