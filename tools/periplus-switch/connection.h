/* The switch's OpenFlow connection, as the kernel sees it. Open vSwitch's own account of it comes
 * seconds late. */
#ifndef SWITCH_CONNECTION_H
#define SWITCH_CONNECTION_H

#include "base/log.h"

#include <linux/inet_diag.h>

/* It starts zeroed. */
struct connection {
    bool established;
    uint32_t silent_ms, round_trip_ms;
    struct inet_diag_sockid id;
};

bool connection_refresh(struct connection *connection, uint32_t controller, struct error *error);
/* Whether a controller on this host would accept a connection. */
bool controller_listens(void);

#endif
