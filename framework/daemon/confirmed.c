#include "daemon/confirmed.h"

#include "base/text.h"
#include "daemon/crash_guard.h"
#include "host/storage.h"

#define CONFIRMED "confirmed"
#define UNCONFIRMED "unconfirmed"

enum {
    VERSION = 1
};

static uint64_t stored_digest;     /* of what the file holds, once that is known */
static uint64_t distrusted_digest; /* likewise */
static bool newly_distrusted;

static uint64_t digest_of(const struct config *config)
{
    uint64_t digest = TEXT_HASH_START;

    for (size_t i = 0; i < config->document.files.count; i++) {
        const char *text = config->document.files.items[i].text;
        digest = text_hash(digest, text, strlen(text) + 1);
    }
    return digest & INT64_MAX;
}

void confirmed_store(const struct config *config)
{
    if (digest_of(config) == stored_digest)
        return;
    json_t *files = json_array();
    for (size_t i = 0; i < config->document.files.count; i++) {
        const struct document_file *file = &config->document.files.items[i];
        json_array_append_new(files, json_pack("{s:o, s:o}", "path", storage_pack_text(file->path),
                                               "text", storage_pack_text(file->text)));
    }
    if (storage_save(CONFIRMED, VERSION, json_pack("{s:o}", "files", files)))
        stored_digest = digest_of(config);
}

static bool add_file(struct document *document, const json_t *file, struct error *error)
{
    char *path = storage_unpack_text(json_object_get(file, "path"));
    char *text = storage_unpack_text(json_object_get(file, "text"));
    bool added = path && text && document_add(document, path, text, error);

    free(path);
    free(text);
    return added;
}

/* NULL if there is none. */
static struct config *load_confirmed(void)
{
    json_t *stored = storage_load(CONFIRMED, VERSION);
    const json_t *files = json_object_get(stored, "files");
    struct document document = {0};
    struct error error;
    bool whole = json_array_size(files) > 0;

    for (size_t i = 0; whole && i < json_array_size(files); i++)
        whole = add_file(&document, json_array_get(files, i), &error);
    if (!whole)
        document_free(&document);
    struct config *config = whole ? config_from(document, &error) : NULL;
    if (stored && !config)
        storage_reject(CONFIRMED, "it is damaged");
    json_decref(stored);
    stored_digest = config ? digest_of(config) : 0;
    return config;
}

static void distrust(const struct config *config, const char *why)
{
    distrusted_digest = digest_of(config);
    storage_save(UNCONFIRMED, VERSION,
                 json_pack("{s:I, s:o}", "digest", (json_int_t)digest_of(config), "why",
                           storage_pack_text(why)));
}

void confirmed_distrust(const struct config *config)
{
    newly_distrusted = digest_of(config) != distrusted_digest;
    if (newly_distrusted)
        distrust(config, "a reload of it was never confirmed");
}

void confirmed_withdraw_distrust(void)
{
    if (newly_distrusted)
        confirmed_trust_files();
}

void confirmed_trust_files(void)
{
    distrusted_digest = 0;
    storage_remove(UNCONFIRMED);
}

static bool is_distrusted(const struct config *config, struct error *why)
{
    json_t *stored = storage_load(UNCONFIRMED, VERSION);
    const json_t *digest = json_object_get(stored, "digest");
    char *text = storage_unpack_text(json_object_get(stored, "why"));
    bool whole = text && json_is_integer(digest);
    bool distrusted = whole && (uint64_t)json_integer_value(digest) == digest_of(config);

    distrusted_digest = distrusted ? digest_of(config) : 0;
    if (distrusted)
        error_set(why, "%s", text);
    else if (stored && !whole)
        storage_reject(UNCONFIRMED, "it is damaged");
    free(text);
    json_decref(stored);
    return distrusted;
}

/* Going back would undo whatever else has changed, a new tls section too. So it is done only if it
 * changes the module that failed. */
static bool changes_module(const struct config *confirmed, const struct config *files,
                           const char *module)
{
    const struct section *before = config_module(confirmed, module);
    const struct section *after = config_module(files, module);

    return after && (!before || !sections_agree(before, after));
}

static void log_new_modules(const struct config *confirmed, const struct config *files)
{
    for (size_t i = 0; i < files->document.sections.count; i++) {
        const struct section *section = &files->document.sections.items[i];
        if (!strcmp(section->kind, "module") && changes_module(confirmed, files, section->title))
            log_warning("%s:%d: this section for module %s is not in force", section->place.file,
                        section->place.line, section->title);
    }
}

struct config *confirmed_choose(const struct config *from_files, const char *path)
{
    struct config *confirmed = load_confirmed();
    struct crash crash = {""};
    struct error why;
    bool distrusted = is_distrusted(from_files, &why);

    if (crash_guard_take_record(&crash))
        log_error("the last run ended because %s%s %s",
                  *crash.module ? "module " : "the controller", crash.module, crash.how);
    if (confirmed && changes_module(confirmed, from_files, crash.module)) {
        error_set(&why, "module %s %s under it", crash.module, crash.how);
        distrust(from_files, why.text);
        distrusted = true;
    }
    if (!distrusted || !confirmed || stored_digest == digest_of(from_files) ||
        config_fixed_key_changed(confirmed, from_files)) {
        confirmed_trust_files();
        config_free(confirmed);
        return NULL;
    }
    log_warning(
        "running the last confirmed configuration in place of %s, because %s; mend it, and run "
        "`periplusctl reload`",
        path, why.text);
    log_new_modules(confirmed, from_files);
    return confirmed;
}
