/* On a shared port, the same account for each neighbour. */
#ifndef ITD_STATIONS_H
#define ITD_STATIONS_H

#include <periplus/module.h>

void stations_declare(struct pp_module *self, pp_switch_id sw);
/* Has both ends take the link for live for one timeout. Call it before its flows are declared, or
 * it would read as dead until its next frame. */
void stations_presume_heard(struct pp_module *self, const struct pp_link *link);

#endif
