/* The last confirmed configuration, kept in the state-directory. A controller that restarts runs it
 * in place of the files, if those hold a reload that was never confirmed, or a change to a module
 * that has just crashed or hung. It goes on doing so until the files change or a reload succeeds.
 */
#ifndef DAEMON_CONFIRMED_H
#define DAEMON_CONFIRMED_H

#include "config/config.h"

/* At the start: says how the last run failed, if it did. Returns the configuration to run in place
 * of this one, which the caller owns; or NULL. */
struct config *confirmed_choose(const struct config *from_files, const char *path);

/* This configuration is known to work. */
void confirmed_store(const struct config *config);
/* This one must not be run after a restart, unless it is confirmed first. */
void confirmed_distrust(const struct config *config);
/* The reload that the last call was for has been refused, so things are as before it. */
void confirmed_withdraw_distrust(void);
/* The files may be run again, whatever they hold. */
void confirmed_trust_files(void);

#endif
