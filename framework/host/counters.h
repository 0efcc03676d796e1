/* Named counts of things that happen too often to log. */
#ifndef HOST_COUNTERS_H
#define HOST_COUNTERS_H

#include <periplus/host.h>

#include <jansson.h>

/* `self` is NULL for the core's own. */
void counters_add(struct pp_module *self, const char *name);
void counters_release(struct pp_module *self);
json_t *counters_report(void);

#endif
