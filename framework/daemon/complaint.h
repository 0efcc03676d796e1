/* Warnings that a peer can cause again and again. */
#ifndef DAEMON_COMPLAINT_H
#define DAEMON_COMPLAINT_H

#include "base/log.h"

/* Always counts. Logs the same text once a minute at most, and only so many texts a minute. */
void complain(const char *counter, const char *format, ...) PRINTF_LIKE(2);

#endif
