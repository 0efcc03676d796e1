#include "base/state_file.h"

#include <periplus/memory.h>

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <unistd.h>

enum {
    STATE_LIMIT = 64 << 20
};

static char *joined(const char *first, const char *second, const char *third)
{
    struct buffer text = {0};

    buffer_printf(&text, "%s%s%s", first, second, third);
    return buffer_text(&text);
}

char *path_in(const char *directory, const char *name)
{
    return joined(directory, "/", name);
}

bool file_read(const char *path, size_t limit, struct buffer *contents, struct error *error)
{
    FILE *file = fopen(path, "re");
    int cause = file ? buffer_take_file(contents, file, limit) : errno;

    if (!cause && contents->length > limit)
        cause = EFBIG;
    if (!cause)
        return true;
    buffer_free(contents);
    error_set(error, "cannot read %s: %s", path, strerror(cause));
    errno = cause;
    return false;
}

/* A new name is safe on the disk only once its directory is. */
static void sync_directory_of(const char *path)
{
    char *copy = pp_duplicate_text(path);
    int fd = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
    free(copy);
}

static bool write_new(const char *path, const void *bytes, size_t length)
{
    unlink(path);
    int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    FILE *file = fd < 0 ? NULL : fdopen(fd, "w");
    if (!file)
        return false;
    bool written = (!length || fwrite(bytes, length, 1, file) == 1) && !fflush(file) && !fsync(fd);
    return !fclose(file) && written;
}

bool file_replace(const char *path, const void *bytes, size_t length, struct error *error)
{
    char *draft = joined(path, ".new", "");
    bool replaced = write_new(draft, bytes, length) && !rename(draft, path);

    if (replaced) {
        sync_directory_of(path);
    } else {
        error_set(error, "cannot write %s: %s", path, strerror(errno));
        unlink(draft);
    }
    free(draft);
    return replaced;
}

void state_file_set_aside(const char *path, const char *why)
{
    char *aside = joined(path, ".damaged", "");

    if (rename(path, aside))
        log_warning("%s is ignored, because %s", path, why);
    else
        log_warning("%s is set aside as %s, because %s", path, aside, why);
    free(aside);
}

json_t *state_file_load(const char *path, int version)
{
    struct buffer text = {0};
    struct error error;

    if (!file_read(path, STATE_LIMIT, &text, &error)) {
        if (errno != ENOENT)
            log_warning("%s; going on without it", error.text);
        return NULL;
    }
    json_t *object = json_loadb(buffer_text(&text), text.length, 0, NULL);
    const json_t *found = json_object_get(object, "version");
    buffer_free(&text);
    if (json_integer_value(found) >= 1 && json_integer_value(found) <= version)
        return object;
    state_file_set_aside(path, json_integer_value(found) > version
                                   ? "a later release of Periplus wrote it"
                                   : "it is damaged");
    json_decref(object);
    return NULL;
}

bool state_file_save(const char *path, int version, json_t *object, struct error *error)
{
    json_object_set_new(object, "version", json_integer(version));
    char *text = pp_allocated(json_dumps(object, JSON_INDENT(1) | JSON_SORT_KEYS));
    bool saved = file_replace(path, text, strlen(text), error);

    free(text);
    json_decref(object);
    return saved;
}
