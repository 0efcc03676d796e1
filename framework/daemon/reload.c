#include "daemon/reload.h"

#include "daemon/database.h"
#include "host/loader.h"

#include <ev.h>

static const char *config_path;
static struct config *fallback; /* while a reload awaits confirmation */
static ev_timer deadline;

bool load(const char *path, struct error *error)
{
    char *bundled = library_bundled_directory(error);
    config_path = path;
    struct config *config = bundled ? config_load(path, error) : NULL;
    bool loaded = config && loader_load(config, bundled, error);
    free(bundled);
    return loaded;
}

static bool apply(struct config **config, struct error *error)
{
    if (!loader_reconfigure(config, error))
        return false;
    databases_follow_modules();
    return true;
}

static void drop_fallback(void)
{
    ev_timer_stop(EV_DEFAULT, &deadline);
    config_free(fallback);
    fallback = NULL;
}

static void roll_back(struct ev_loop *loop, ev_timer *timer, int events)
{
    struct error error;
    (void)loop, (void)timer, (void)events;
    if (apply(&fallback, &error))
        log_warning("the reload was not confirmed, and is undone; %s still holds it, so mend that "
                    "before a restart",
                    config_path);
    else
        log_error("the reload was not confirmed, and cannot be undone: %s", error.text);
    drop_fallback();
}

bool reload(unsigned confirm_s, struct error *error)
{
    error_set(
        error,
        "an earlier reload awaits `periplusctl confirm`; confirm it, or wait until it is undone");
    struct config *config = fallback ? NULL : config_load(config_path, error);
    if (!config || !apply(&config, error)) {
        config_free(config);
        error_set(error, "%s (the running configuration stays)", error->text);
        log_error("%s", error->text);
        return false;
    }
    log_info("the configuration is reloaded");
    if (!confirm_s) {
        config_free(config);
        return true;
    }
    fallback = config;
    ev_timer_init(&deadline, roll_back, confirm_s, 0);
    ev_timer_start(EV_DEFAULT, &deadline);
    return true;
}

bool reload_confirm(struct error *error)
{
    if (!fallback)
        return failure(
            error,
            "no reload awaits confirmation; if one did, its time has run out and it is undone");
    drop_fallback();
    log_info("the reload is confirmed");
    return true;
}
