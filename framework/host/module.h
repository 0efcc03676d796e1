/* A loaded module, as the host sees it. */
#ifndef HOST_MODULE_H
#define HOST_MODULE_H

#include <periplus/memory.h>
#include <periplus/module.h>

struct module {
    struct pp_module self; /* first, so that a pp_module pointer leads back here */
    const struct pp_descriptor *descriptor;
    const char *name;
    char *path;
    void *library;
    const struct section *section;
    uint64_t cookie;
    bool started;
    char last_error[256]; /* that it has logged: why a hook has failed */
};

static inline struct module *module_of(struct pp_module *self)
{
    return (struct module *)self;
}

#endif
