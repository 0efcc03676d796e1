/* Reading the configuration, at the start and again. */
#ifndef DAEMON_RELOAD_H
#define DAEMON_RELOAD_H

#include "base/log.h"

/* Loads the files as they are, and touches no stored state. */
bool load(const char *path, struct error *error);
/* For a controller that is to run. It opens the state-directory, and may load the last confirmed
 * configuration instead (confirmed.h). */
bool load_to_run(const char *path, struct error *error);
/* Of what is valid, but unlikely to be meant. */
void warn_of_configuration(void);
void warn_if_unprotected(void);

/* Logs the outcome. Unless `confirm_s` is 0, it is undone after that long without reload_confirm().
 * One that cannot be undone so, and would cut every switch off, is refused unless it is forced. */
bool reload(unsigned confirm_s, bool force, struct error *error);
bool reload_confirm(struct error *error);
/* The running configuration counts as confirmed from now on, unless it awaits reload_confirm(). */
void reload_keep_running(void);

#endif
