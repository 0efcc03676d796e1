#include "host/watchers.h"

#include "host/platform.h"
#include "host/running.h"

#include <periplus/memory.h>

#include <sys/queue.h>

struct pp_watcher {
    struct pp_module *self;
    int fd;
    pp_watcher_handler *handler;
    void *data;
    struct platform_watch *watch;
    LIST_ENTRY(pp_watcher) peers;
};

static LIST_HEAD(, pp_watcher) all;

struct pp_watcher *watchers_new(struct pp_module *self, int fd, unsigned wanted,
                                pp_watcher_handler *handler, void *data)
{
    struct pp_watcher *watcher = pp_allocate(1, sizeof *watcher);
    *watcher = (struct pp_watcher){.self = self, .fd = fd, .handler = handler, .data = data};
    watcher->watch = platform_watch(fd, wanted, watcher);
    LIST_INSERT_HEAD(&all, watcher, peers);
    return watcher;
}

void watchers_free(struct pp_watcher *watcher)
{
    if (!watcher)
        return;
    platform_unwatch(watcher->watch);
    LIST_REMOVE(watcher, peers);
    free(watcher);
}

void watchers_release(struct pp_module *self)
{
    for (struct pp_watcher *watcher = LIST_FIRST(&all), *next; watcher; watcher = next) {
        next = LIST_NEXT(watcher, peers);
        if (watcher->self == self)
            watchers_free(watcher);
    }
}

void watchers_fire(struct pp_watcher *watcher, unsigned ready)
{
    RUN_IN(watcher->self, watcher->handler(watcher->self, watcher->fd, ready, watcher->data));
}
