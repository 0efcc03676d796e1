#include "host/storage.h"

#include "host/complaint.h"
#include "host/module.h"
#include "host/running.h"

#include <errno.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-"

static char *home;

/* A full or read-only disk must not keep a network from its controller. */
void storage_open(const char *directory)
{
    free(home);
    home = NULL;
    if (!directory)
        return;
    char *inside = path_in(directory, ".");
    if ((mkdir(directory, 0700) && errno != EEXIST) || access(inside, R_OK | X_OK))
        log_warning("cannot use the state-directory %s: %s; nothing is kept across a restart until "
                    "it is a directory that this user can write",
                    directory, strerror(errno));
    else
        home = pp_duplicate_text(directory);
    free(inside);
}

char *storage_path(const char *name)
{
    struct buffer path = {0};

    if (!home)
        return NULL;
    buffer_printf(&path, "%s/%s.json", home, name);
    return buffer_text(&path);
}

json_t *storage_load(const char *name, int newest_version)
{
    char *path = storage_path(name);
    json_t *object = path ? state_file_load(path, newest_version) : NULL;

    free(path);
    return object;
}

bool storage_save(const char *name, int version, json_t *object)
{
    char *path = storage_path(name);
    struct error error;
    bool saved;

    /* A slow disk is not a module that hangs. */
    RUN_IN(NULL, saved = path && state_file_save(path, version, json_incref(object), &error));
    if (path && !saved)
        complain(NULL, "state-not-saved", "%s; that will be lost in a restart", error.text);
    json_decref(object);
    free(path);
    return saved;
}

void storage_remove(const char *name)
{
    char *path = storage_path(name);

    if (path)
        unlink(path);
    free(path);
}

void storage_reject(const char *name, const char *why)
{
    char *path = storage_path(name);

    if (path)
        state_file_set_aside(path, why);
    free(path);
}

json_t *storage_pack_text(const char *text)
{
    struct buffer packed = {0};

    for (const uint8_t *at = (const uint8_t *)text; *at; at++) {
        if (*at < 0x80)
            buffer_bytes(&packed, at, 1);
        else
            buffer_bytes(&packed, (uint8_t[]){0xc0 | *at >> 6, 0x80 | (*at & 0x3f)}, 2);
    }
    json_t *string = json_string(buffer_text(&packed));
    buffer_free(&packed);
    return string;
}

char *storage_unpack_text(const json_t *string)
{
    const uint8_t *at = (const uint8_t *)json_string_value(string);
    struct buffer text = {0};

    for (; at && *at && *at <= 0xc3; at += *at < 0x80 ? 1 : 2)
        buffer_number(&text, *at < 0x80 ? *at : (at[0] & 3U) << 6 | (at[1] & 0x3fU), 1);
    if (at && !*at)
        return buffer_text(&text);
    buffer_free(&text);
    return NULL;
}

struct file_name {
    char text[NAME_MAX - 16]; /* with room for its endings */
};

static bool name_file(struct pp_module *self, const char *name, struct file_name *file)
{
    int length = snprintf(file->text, sizeof file->text, "%s.%s", module_of(self)->name, name);

    if (*name && !name[strspn(name, NAME_CHARACTERS)] && length < (int)sizeof file->text)
        return true;
    log_error("%s: \"%s\" is no name for stored state; use letters, digits and dashes",
              module_of(self)->name, name);
    return false;
}

char *storage_load_text(struct pp_module *self, const char *name, uint32_t *version)
{
    struct file_name file;
    json_t *object = name_file(self, name, &file) ? storage_load(file.text, (int)*version) : NULL;
    char *text = storage_unpack_text(json_object_get(object, "text"));

    if (text)
        *version = (uint32_t)json_integer_value(json_object_get(object, "version"));
    else if (object)
        storage_reject(file.text, "it is damaged");
    json_decref(object);
    return text;
}

bool storage_save_text(struct pp_module *self, const char *name, uint32_t version, const char *text)
{
    struct file_name file;

    return name_file(self, name, &file) &&
           storage_save(file.text, (int)version,
                        json_pack("{s:o}", "text", storage_pack_text(text)));
}

void storage_reject_text(struct pp_module *self, const char *name, const char *why)
{
    struct file_name file;

    if (name_file(self, name, &file))
        storage_reject(file.text, why);
}
