/* Reading the configuration, at the start and again. */
#ifndef DAEMON_RELOAD_H
#define DAEMON_RELOAD_H

#include "base/log.h"

bool load(const char *path, struct error *error);
void warn_if_unprotected(void);
/* Logs the outcome. Unless `confirm_s` is 0, it is undone after that long without reload_confirm().
 */
bool reload(unsigned confirm_s, struct error *error);
bool reload_confirm(struct error *error);

#endif
