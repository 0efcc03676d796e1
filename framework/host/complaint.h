/* Warnings that a peer can cause again and again. */
#ifndef HOST_COMPLAINT_H
#define HOST_COMPLAINT_H

#include "base/log.h"

/* Always counts. Logs the same text once a minute at most, and only a few texts a minute for one
 * counter, so that a flood of one kind hides no other. `self` is NULL for the core's own. */
void complain(struct pp_module *self, const char *counter, const char *format, ...) PRINTF_LIKE(3);

void complaints_clear(void);

#endif
