/* Reading the configuration, at the start and again later. */
#ifndef DAEMON_RELOAD_H
#define DAEMON_RELOAD_H

#include "base/log.h"

/* Loads the modules too, but does not start them. `path` must last. */
bool load(const char *path, struct error *error);
/* Logs the outcome. On failure nothing has changed. */
bool reload(struct error *error);

#endif
