/* Modules' descriptors. */
#ifndef HOST_WATCHERS_H
#define HOST_WATCHERS_H

#include <periplus/host.h>

struct pp_watcher *watchers_new(struct pp_module *self, int fd, unsigned wanted,
                                pp_watcher_handler *handler, void *data);
void watchers_free(struct pp_watcher *watcher);
void watchers_release(struct pp_module *self);
void watchers_fire(struct pp_watcher *watcher, unsigned ready);

#endif
