/* The model as JSON. Scripts rely on these keys. The caller owns each result. */
#ifndef HOST_REPORTS_H
#define HOST_REPORTS_H

#include "host/switches.h"

#include <jansson.h>

json_t *report_switches(void);
/* The listed switches that are not managed, and those that have a name and have never connected. */
json_t *report_missing(void);
json_t *report_links(void);
/* By port. */
json_t *report_neighbours(struct switch_record *record, struct error *error);
json_t *report_modules(void);

/* What is declared for the switch. */
json_t *report_flows(struct switch_record *record, struct error *error);

#endif
