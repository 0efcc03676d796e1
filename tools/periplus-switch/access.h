/* Access ports: interfaces that face a customer, which the controller asks for. The exchange is in
 * <periplus/access.h>.
 *
 * A port is added only after a boot flow drops all that it sends, and that flow goes only after the
 * port has. So a customer's frame is never taken for a neighbour's, whatever else is missing. */
#ifndef SWITCH_ACCESS_H
#define SWITCH_ACCESS_H

#include "change.h"

typedef PP_ARRAY(uint16_t) port_numbers;

/* Those that exist, and those that access_open() would add. */
void access_find_ports(const struct plan *plan, const json_t *tables, port_numbers *numbers);

/* Each is one change. Closing comes first, since the interface may be listed as a link now. */
void access_close(struct change *change);
/* Of the missing ports, it adds just those that have their boot flow. */
void access_open(struct change *change, const port_numbers *guarded);
void access_answer(struct change *change);

/* Gives the interfaces back to the host that were access ports `before`, and are none now. `now`
 * may be NULL. */
void access_restore(const json_t *before, const json_t *now);

#endif
