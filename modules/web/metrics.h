/* Prometheus's text format. */
#ifndef WEB_METRICS_H
#define WEB_METRICS_H

#include "state.h"

void metrics_start(struct pp_module *self);
/* The caller frees it. */
char *metrics_text(struct pp_module *self);

#endif
