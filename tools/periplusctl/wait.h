/* `periplusctl wait`, which says on standard error how far the network has come. */
#ifndef CTL_WAIT_H
#define CTL_WAIT_H

#include "request.h"

/* Returns the result, which the caller owns. After a timeout the error names who is missing. */
json_t *wait_for_switches(const struct request *request, struct error *error);

#endif
