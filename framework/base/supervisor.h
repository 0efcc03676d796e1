/* Reports to the service manager that started this program, as sd_notify(3) describes them. They
 * are plain datagrams, so a switch needs no libsystemd. With no such manager they do nothing. */
#ifndef BASE_SUPERVISOR_H
#define BASE_SUPERVISOR_H

#include "base/log.h"

bool supervisor_is_present(void);
void supervisor_ready(void);
/* The line that `systemctl status` shows. */
void supervisor_status(const char *text);

/* How often the manager must hear supervisor_alive(), with time to spare. 0 if it need not. */
uint64_t supervisor_watchdog_ms(void);
void supervisor_alive(void);

#endif
