#include "daemon/reload.h"

#include "daemon/admission.h"
#include "daemon/database.h"
#include "daemon/peering.h"
#include "daemon/trust.h"
#include "host/loader.h"

#include <ev.h>

static const char *config_path;
static struct config *fallback; /* while a reload awaits confirmation */
static SSL_CTX *fallback_trust; /* kept, since its files may have been replaced */
static ev_timer deadline;

bool load(const char *path, struct error *error)
{
    char *bundled = library_bundled_directory(error);
    config_path = path;
    struct config *config = bundled ? config_load(path, error) : NULL;
    bool loaded = config && loader_load(config, bundled, error);
    free(bundled);
    SSL_CTX *trust = NULL;
    loaded = loaded && trust_read(config, &trust, error);
    trust_adopt(trust);
    return loaded;
}

void warn_if_unprotected(void)
{
    if (!trust_current())
        log_warning("there is no tls section, so whoever reaches a link can pose as a switch or as "
                    "the controller; periplus-pki makes the files");
}

/* Exchanges both for those that are not in use afterwards. */
static bool apply(struct config **config, SSL_CTX **trust, struct error *error)
{
    SSL_CTX *before = trust_current();

    if (!loader_reconfigure(config, error))
        return false;
    if (before)
        SSL_CTX_up_ref(before);
    trust_adopt(*trust);
    *trust = before;
    if (before)
        warn_if_unprotected();
    admission_review();
    peerings_review();
    databases_review();
    return true;
}

static void drop_fallback(void)
{
    ev_timer_stop(EV_DEFAULT, &deadline);
    config_free(fallback);
    SSL_CTX_free(fallback_trust);
    fallback = NULL;
    fallback_trust = NULL;
}

static void roll_back(struct ev_loop *loop, ev_timer *timer, int events)
{
    struct error error;
    (void)loop, (void)timer, (void)events;
    if (apply(&fallback, &fallback_trust, &error))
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
    SSL_CTX *trust = NULL;
    if (!config || !trust_read(config, &trust, error) || !apply(&config, &trust, error)) {
        config_free(config);
        SSL_CTX_free(trust);
        error_set(error, "%s (the running configuration stays)", error->text);
        log_error("%s", error->text);
        return false;
    }
    log_info("the configuration is reloaded");
    fallback = config;
    fallback_trust = trust;
    ev_timer_init(&deadline, roll_back, confirm_s, 0);
    if (confirm_s)
        ev_timer_start(EV_DEFAULT, &deadline);
    else
        drop_fallback();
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
