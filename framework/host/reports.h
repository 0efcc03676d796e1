/* The model as JSON. Scripts rely on these keys. The caller owns each result. */
#ifndef HOST_REPORTS_H
#define HOST_REPORTS_H

#include <jansson.h>

json_t *report_switches(void);
json_t *report_links(void);
json_t *report_modules(void);

#endif
