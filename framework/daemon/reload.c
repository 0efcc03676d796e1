#include "daemon/reload.h"

#include "daemon/admission.h"
#include "daemon/confirmed.h"
#include "daemon/crash_guard.h"
#include "daemon/cut_off.h"
#include "daemon/database.h"
#include "daemon/loop.h"
#include "daemon/peering.h"
#include "daemon/trust.h"
#include "host/storage.h"
#include "host/unmatched.h"

#include <ev.h>

static const char *config_path;
static struct config *fallback; /* while a reload awaits confirmation */
static SSL_CTX *fallback_trust; /* kept, since its files may have been replaced */
static ev_timer deadline, probation;

/* A configuration that nobody was asked to confirm counts as confirmed once it has run this long.
 */
static const double PROBATION_S = 60;

/* Takes over `config`. */
static bool load_modules(struct config *config, struct error *error)
{
    char *bundled = library_bundled_directory(error);
    SSL_CTX *trust = NULL;

    if (!bundled)
        config_free(config);
    bool loaded =
        bundled && loader_load(config, bundled, error) && trust_read(config, &trust, error);
    free(bundled);
    trust_adopt(trust);
    return loaded;
}

bool load(const char *path, struct error *error)
{
    struct config *config = config_load(path, error);

    config_path = path;
    return config && load_modules(config, error);
}

void reload_keep_running(void)
{
    if (!fallback)
        confirmed_store(loader_config());
}

static void on_probation_over(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)events;
    ev_timer_stop(loop, timer);
    reload_keep_running();
}

static void begin_probation(void)
{
    ev_timer_stop(EV_DEFAULT, &probation);
    ev_timer_init(&probation, on_probation_over, PROBATION_S, 0);
    ev_timer_start(EV_DEFAULT, &probation);
}

/* systemd names a service's own directory in the environment. */
bool load_to_run(const char *path, struct error *error)
{
    struct config *config = config_load(path, error);

    config_path = path;
    if (!config)
        return false;
    storage_open(config->state_directory ? config->state_directory : getenv("STATE_DIRECTORY"));
    struct config *confirmed = confirmed_choose(config, path);
    crash_guard_set_timeout(config->module_timeout_s);
    crash_guard_begin();
    begin_probation();
    if (confirmed && load_modules(confirmed, error)) {
        config_free(config);
        return true;
    }
    if (confirmed)
        log_warning("the last confirmed configuration cannot be loaded (%s); running %s after all",
                    error->text, path);
    loader_unload();
    return load_modules(config, error);
}

void warn_of_configuration(void)
{
    cut_off_warn();
    if (loop_rediscovery_is_over())
        unmatched_warn();
    else
        unmatched_warn_of_strays();
}

void warn_if_unprotected(void)
{
    if (!trust_current())
        log_warning("there is no tls section, so whoever reaches a link can pose as a switch or as "
                    "the controller; periplus-pki makes the files");
}

/* Exchanges both for those that are not in use afterwards. */
static bool apply(struct config **config, SSL_CTX **trust, reload_check *check, struct error *error)
{
    SSL_CTX *before = trust_current();

    if (!loader_reconfigure(config, check, error))
        return false;
    if (before)
        SSL_CTX_up_ref(before);
    trust_adopt(*trust);
    *trust = before;
    if (before)
        warn_if_unprotected();
    crash_guard_set_timeout(loader_config()->module_timeout_s);
    warn_of_configuration();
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
    if (apply(&fallback, &fallback_trust, NULL, &error))
        log_warning("the reload was not confirmed, and is undone; %s still holds it, so mend that "
                    "before a restart",
                    config_path);
    else
        log_error("the reload was not confirmed, and cannot be undone: %s", error.text);
    drop_fallback();
}

/* The new configuration may crash as it loads, so the disk must know of it first. */
static void prepare_for_crash(const struct config *next, unsigned confirm_s)
{
    reload_keep_running();
    if (confirm_s)
        confirmed_distrust(next);
}

bool reload(unsigned confirm_s, bool force, struct error *error)
{
    error_set(
        error,
        "an earlier reload awaits `periplusctl confirm`; confirm it, or wait until it is undone");
    struct config *config = fallback ? NULL : config_load(config_path, error);
    SSL_CTX *trust = NULL;
    bool read = config && trust_read(config, &trust, error);

    if (read)
        prepare_for_crash(config, confirm_s);
    if (!read || !apply(&config, &trust, confirm_s || force ? NULL : cut_off_check, error)) {
        if (read && confirm_s)
            confirmed_withdraw_distrust();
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
    if (confirm_s) {
        ev_timer_start(EV_DEFAULT, &deadline);
        return true;
    }
    drop_fallback();
    confirmed_trust_files();
    begin_probation();
    return true;
}

bool reload_confirm(struct error *error)
{
    if (!fallback)
        return failure(
            error,
            "no reload awaits confirmation; if one did, its time has run out and it is undone");
    drop_fallback();
    reload_keep_running();
    confirmed_trust_files();
    log_info("the reload is confirmed");
    return true;
}
