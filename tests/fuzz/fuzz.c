#include "fuzz.h"

#include "host/loader.h"

#include <dlfcn.h>

void broken(const char *condition)
{
    fprintf(stderr, "not so: %s\n", condition);
    abort();
}

void pin_modules(void)
{
    const struct module *module;

    for (size_t i = 0; (module = loader_module_at(i)); i++)
        require(dlopen(module->path, RTLD_NOW | RTLD_NODELETE));
}

static void check_line(const char *line)
{
    for (; *line; line++)
        require((uint8_t)*line >= ' ');
}

void check_log(void)
{
    log_divert(check_line);
}
