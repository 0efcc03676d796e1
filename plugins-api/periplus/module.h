/* The header that every module includes: its descriptor, and through host.h all that it may call.
 *
 * Rules of the binary interface:
 *  - A structure that crosses it begins with its size and grows only at the end. The few that
 *    travel in arrays or by value never change.
 *  - Arguments are borrowed for the length of the call unless a comment says otherwise.
 *  - Everything runs on one thread, and nothing may block.
 *  - Addresses and numbers are in host byte order. A MAC address is the low 48 bits of a uint64_t.
 */
#ifndef PERIPLUS_MODULE_H
#define PERIPLUS_MODULE_H

#include <periplus/host.h>

/* Changes only if the rules above must be broken. The host refuses any other value. */
#define PP_INTERFACE_VERSION 1

enum pp_option_type {
    PP_OPTION_INT = 1,
    PP_OPTION_TEXT,
    PP_OPTION_LIST,
    PP_OPTION_ADDRESSES, /* a list of IPv4 addresses */
    PP_OPTION_ENDPOINT,  /* text such as "127.0.0.1:8653" */
    /* Any number of nested sections, such as `circuit "clinic" { rate = "2mbit" }`. Their keys are
     * declared as further options, with names such as "circuit.rate". */
    PP_OPTION_SECTIONS,
};

/* One key of the module's configuration section. The host checks values before the module starts.
 */
struct pp_option {
    const char *name;
    enum pp_option_type type;
    int64_t min, max, default_int;
    const char *default_text;
};

/* A named, versioned table of functions by which one module serves another. */
struct pp_service {
    const char *name;
    uint32_t version;
    const void *table; /* NULL when the service is given through events alone */
};

/* A service that exactly one loaded module must provide, at this version or a later one. */
struct pp_need {
    const char *name;
    uint32_t version;
    const char *example; /* a module that provides it, for the error message */
};

struct pp_descriptor {
    size_t size;
    uint32_t interface_version;
    const char *name; /* the file is NAME.so, the section `module NAME {}` */
    const char *summary;

    /* Each may be NULL, or ends with a zeroed entry. */
    const struct pp_option *options;
    const struct pp_service *provides;
    const struct pp_need *needs;

    /* The host allocates this many zeroed bytes as self->state, and frees them after stop(). */
    size_t state_size;

    /* Each hook may be NULL. Providers start before the modules that need them, and stop after.
     * start() logs why it fails and returns false; stop() is then not called. */
    bool (*start)(struct pp_module *self);
    /* The module's options have new values. */
    void (*reconfigure)(struct pp_module *self);
    /* Frees what the module allocated. What it made through the host goes by itself. */
    void (*stop)(struct pp_module *self);
    /* In place of reconfigure(), for new options that may not work. It logs why it fails, leaves
     * things as they were, and returns false; the whole reload is then refused. If a reload is
     * refused after it has succeeded, it is called again with the old options. */
    bool (*try_reconfigure)(struct pp_module *self);
    /* Judges the options before any module starts, also for `periplusd --check`. It has no state,
     * and may only read options and log why it fails. */
    bool (*check_options)(struct pp_module *self);
};

#define PP_DESCRIPTOR_SYMBOL "pp_module_descriptor"

/* Defines the module's one exported symbol: PP_MODULE(.name = "example", .start = start); */
#define PP_MODULE(...)                                                                            \
    __attribute__((visibility("default")))                                                        \
    const struct pp_descriptor pp_module_descriptor = {.size = sizeof(struct pp_descriptor),      \
                                                       .interface_version = PP_INTERFACE_VERSION, \
                                                       __VA_ARGS__}

#endif
