/* Configurations that would cut every switch off from the controller. */
#ifndef DAEMON_CUT_OFF_H
#define DAEMON_CUT_OFF_H

#include "host/loader.h"

/* Refuses a reload that would certainly do that. */
reload_check cut_off_check;
/* Warns if no switch but the root could join under the running configuration. */
void cut_off_warn(void);

#endif
