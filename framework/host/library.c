#include "host/library.h"

#include "base/buffer.h"
#include "host/running.h"
#include "openflow/cookie.h"

#include <dlfcn.h>
#include <errno.h>
#include <libgen.h>
#include <unistd.h>

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"

/* The descriptor as interface version 1 first had it. Later ones are longer. */
#define SMALLEST_DESCRIPTOR (offsetof(struct pp_descriptor, stop) + sizeof(void (*)(void)))

/* Relative to the program, so that a build directory and an installed tree work alike. */
char *library_bundled_directory(struct error *error)
{
    struct buffer directory = {0};
    char *program = realpath("/proc/self/exe", NULL);
    if (!program) {
        error_set(error, "cannot find this program through /proc/self/exe: %s; mount /proc",
                  strerror(errno));
        return NULL;
    }
    buffer_printf(&directory, "%s/lib/periplus", dirname(dirname(program)));
    free(program);
    return buffer_text(&directory);
}

static void put_directory(struct buffer *out, const struct assignment *entry)
{
    char *directory = path_beside(entry->place.file, *entry->value ? entry->value : ".");

    buffer_printf(out, "%s", directory);
    free(directory);
}

static bool locate(const struct config *config, const char *bundled, struct module *module,
                   struct error *error)
{
    struct buffer searched = {0};
    for (size_t i = 0, last = false; !last && !module->path; i++) {
        const struct assignment *entry = options_entry(config->top, "module-path", i);
        struct buffer path = {0};
        last = !entry;
        if (entry)
            put_directory(&path, entry);
        else
            buffer_printf(&path, "%s", bundled);
        buffer_printf(&searched, "%s%s", i ? ", " : "", buffer_text(&path));
        buffer_printf(&path, "/%s.so", module->name);
        if (access(buffer_text(&path), F_OK) == 0)
            module->path = pp_duplicate_text(buffer_text(&path));
        buffer_free(&path);
    }
    error_set(error, "there is no %s.so in %s; check the name, or add its directory to module-path",
              module->name, buffer_text(&searched));
    buffer_free(&searched);
    return module->path;
}

static bool load(struct module *module, struct error *error)
{
    RUN_IN(&module->self, module->library = dlopen(module->path, RTLD_NOW | RTLD_LOCAL));
    if (!module->library)
        return failure(error, "%s; rebuild or reinstall it", dlerror());
    const struct pp_descriptor *descriptor = dlsym(module->library, PP_DESCRIPTOR_SYMBOL);
    if (!descriptor)
        return failure(error, "%s is not a Periplus module; define one with PP_MODULE()",
                       module->path);
    if (descriptor->interface_version != PP_INTERFACE_VERSION ||
        descriptor->size < SMALLEST_DESCRIPTOR)
        return failure(error,
                       "%s was built for interface version %u, and this is version %u; rebuild it "
                       "against these headers",
                       module->path, descriptor->interface_version, PP_INTERFACE_VERSION);
    if (!descriptor->name || strcmp(descriptor->name, module->name) != 0)
        return failure(error, "%s calls itself %s; give the file and the section that name",
                       module->path, descriptor->name ? descriptor->name : "nothing");
    module->descriptor = descriptor;
    module->name = descriptor->name;
    return true;
}

static bool check_name(const char *name, struct error *error)
{
    return (*name && !name[strspn(name, NAME_CHARACTERS)]) ||
           failure(error,
                   "a name holds only letters, digits, - and _; put directories in module-path");
}

struct module *library_open(const struct config *config, const struct section *section,
                            const char *bundled, struct error *error)
{
    struct module *module = pp_allocate(1, sizeof *module);
    module->name = section->title;
    module->section = section;
    module->cookie = cookie_of_module(section->title);
    if (!check_name(module->name, error) || !locate(config, bundled, module, error) ||
        !load(module, error))
        (void)failure_at(error, section->place, "module %s: %s", section->title, error->text);
    else if (options_check(options_of(module), error))
        return module;
    library_close(module);
    return NULL;
}

void library_close(struct module *module)
{
    if (module->library)
        dlclose(module->library);
    free(module->path);
    free(module);
}
