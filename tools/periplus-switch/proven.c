#include "proven.h"

#include "base/state_file.h"
#include "flags.h"
#include "interfaces.h"
#include "ports.h"

#include <errno.h>
#include <openssl/crypto.h>
#include <unistd.h>

#define SETTINGS_FILE "proven.json"
#define MARK_FILE "failure-reported"

enum {
    FORMAT_VERSION = 1
};

/* The settings file holds them all, so that one rename replaces the whole. Open vSwitch needs
 * files, which are written from it. The key comes last, or Open vSwitch 3.1 keeps its old pair. */
static const char *const copies[TLS_FILES] = {[TLS_CA] = "proven-ca.pem",
                                              [TLS_CERTIFICATE] = "proven-certificate.pem",
                                              [TLS_KEY] = "proven-key.pem"};

static bool read_list(const json_t *list, word_list *words)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        const char *word = json_string_value(json_array_get(list, i));
        if (!word)
            return false;
        words_add(words, word);
    }
    return json_is_array(list);
}

static bool write_copy(const char *path, const char *hex, const struct buffer *present)
{
    struct error error;
    long length = 0;
    unsigned char *bytes = hex ? OPENSSL_hexstr2buf(hex, &length) : NULL;
    bool decoded = bytes != NULL;

    if (decoded &&
        (present->length != (size_t)length || memcmp(present->data, bytes, present->length) != 0) &&
        !file_replace(path, bytes, (size_t)length, &error))
        log_warning("%s", error.text);
    OPENSSL_free(bytes);
    return decoded;
}

static bool use_copies(struct plan *plan, const char *directory, const json_t *stored)
{
    bool whole = true;

    for (size_t i = 0; i < TLS_FILES; i++) {
        free(plan->tls_paths[i]);
        plan->tls_paths[i] = path_in(directory, copies[i]);
    }
    plan_read_tls_files(plan);
    for (size_t i = 0; whole && i < TLS_FILES; i++)
        whole = write_copy(plan->tls_paths[i], json_string_value(json_array_get(stored, i)),
                           &plan->tls_contents[i]);
    plan_read_tls_files(plan);
    return whole;
}

static void add_bridge_as_it_was(struct plan *plan, const word_list *ports, const char *datapath)
{
    for (size_t i = 0; i < ports->count; i++)
        if (!words_hold(&plan->interfaces, ports->items[i]))
            words_add(&plan->interfaces, ports->items[i]);
    if (!plan->datapath && !strcmp(datapath, "netdev"))
        plan->datapath = "netdev";
    else if (!plan->datapath && kernel_has_datapath())
        plan->datapath = "system";
}

static struct plan *read_plan(const char *directory, const json_t *stored)
{
    word_list flags = {0};
    word_list ports = {0};
    struct plan *plan = NULL;

    if (read_list(json_object_get(stored, "flags"), &flags) &&
        read_list(json_object_get(stored, "ports"), &ports))
        plan = flags_read_stored(&flags, &(struct error){""});
    if (plan)
        add_bridge_as_it_was(plan, &ports, row_text(stored, "datapath"));
    words_free(&flags);
    words_free(&ports);
    if (!plan || !plan->tls_paths[TLS_CA] ||
        use_copies(plan, directory, json_object_get(stored, "tls")))
        return plan;
    plan_free(plan);
    return NULL;
}

struct plan *proven_load(const char *directory)
{
    char *path = path_in(directory, SETTINGS_FILE);
    json_t *stored = state_file_load(path, FORMAT_VERSION);
    struct plan *plan = stored ? read_plan(directory, stored) : NULL;

    if (stored && !plan)
        state_file_set_aside(path, "it is damaged");
    json_decref(stored);
    free(path);
    return plan;
}

static json_t *describe_plan(const struct plan *plan)
{
    json_t *flags = json_array();
    json_t *files = json_array();

    for (size_t i = 0; i < plan->words.count; i++)
        json_array_append_new(flags, json_string(plan->words.items[i]));
    for (size_t i = 0; i < TLS_FILES && plan->tls_paths[i]; i++) {
        char *hex =
            OPENSSL_buf2hexstr(plan->tls_contents[i].data, (long)plan->tls_contents[i].length);
        json_array_append_new(files, json_string(hex));
        OPENSSL_free(hex);
    }
    return json_pack("{s:o, s:o}", "flags", flags, "tls", files);
}

static void describe_bridge(json_t *stored, const json_t *tables)
{
    json_t *ports = json_array();
    json_t *links = ports_links(tables);

    for (size_t i = 0; i < json_array_size(links); i++)
        if (port_is_device(json_array_get(links, i)))
            json_array_append(ports, json_object_get(json_array_get(links, i), "name"));
    json_object_set_new(stored, "ports", ports);
    json_object_set_new(
        stored, "datapath",
        json_string(row_text(tables_named(tables, "Bridge", BRIDGE), "datapath_type")));
    json_decref(links);
}

bool proven_save(const char *directory, const struct plan *plan, struct error *error)
{
    json_t *tables = tables_read_once(error);
    if (!tables)
        return false;
    json_t *stored = describe_plan(plan);
    char *path = path_in(directory, SETTINGS_FILE);
    describe_bridge(stored, tables);
    json_decref(tables);
    bool saved = state_file_save(path, FORMAT_VERSION, stored, error);
    free(path);
    return saved;
}

static bool delete_file(const char *directory, const char *name, struct error *error)
{
    char *path = path_in(directory, name);
    bool gone = !unlink(path) || errno == ENOENT ||
                failure(error, "cannot delete %s: %s", path, strerror(errno));

    free(path);
    return gone;
}

bool proven_forget(const char *directory, struct error *error)
{
    bool gone = delete_file(directory, SETTINGS_FILE, error);

    for (size_t i = 0; gone && i < TLS_FILES; i++)
        gone = delete_file(directory, copies[i], error);
    return gone;
}

bool proven_toggle_mark(const char *directory)
{
    char *path = path_in(directory, MARK_FILE);
    bool marked = !unlink(path) || !file_replace(path, "", 0, &(struct error){""});

    free(path);
    return marked;
}
