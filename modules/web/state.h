/* What web remembers. */
#ifndef WEB_STATE_H
#define WEB_STATE_H

#include <periplus/memory.h>
#include <periplus/module.h>

enum {
    BUCKETS = 10
};

struct histogram {
    uint64_t counts[BUCKETS + 1]; /* the last is for all that are longer */
    uint64_t sum_ms;
};

struct web {
    struct MHD_Daemon *server;
    uint32_t address; /* where it listens */
    uint16_t port;
    struct pp_watcher *watcher;
    struct pp_timer *timer;

    PP_ARRAY(uint64_t) connected_ms; /* by switch id */
    PP_ARRAY(uint64_t) failures;     /* by link id */
    uint64_t failed_ms;              /* of the first failure that graphs have not followed; or 0 */
    struct histogram joins, restorations;
};

#endif
