/* The model as JSON. Scripts rely on these keys. The caller owns each result. */
#ifndef HOST_REPORTS_H
#define HOST_REPORTS_H

#include "base/log.h"

#include <jansson.h>

json_t *report_switches(void);
json_t *report_links(void);
json_t *report_modules(void);

/* What is declared for the switch with this address or name. NULL if there is none. */
json_t *report_flows(const char *word, struct error *error);

#endif
