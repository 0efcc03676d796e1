#include "daemon/reload.h"

#include "base/buffer.h"
#include "host/loader.h"

#include <errno.h>
#include <libgen.h>

static const char *config_path;

/* Relative to the program, so that a build directory and an installed tree work alike. */
static bool find_bundled(struct buffer *directory, struct error *error)
{
    char *program = realpath("/proc/self/exe", NULL);
    if (!program)
        return failure(error, "cannot find this program through /proc/self/exe: %s; mount /proc",
                       strerror(errno));
    buffer_printf(directory, "%s/lib/periplus", dirname(dirname(program)));
    free(program);
    return true;
}

bool load(const char *path, struct error *error)
{
    struct buffer bundled = {0};
    config_path = path;
    struct config *config = find_bundled(&bundled, error) ? config_load(path, error) : NULL;
    bool loaded = config && loader_load(config, buffer_text(&bundled), error);
    buffer_free(&bundled);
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
