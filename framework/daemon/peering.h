/* Connections with other controllers, between the roots' own addresses. The lower address calls.
 * A message is its length, in four bytes, and so many more; an empty one shows a side is alive. */
#ifndef DAEMON_PEERING_H
#define DAEMON_PEERING_H

/* After a reload: ends the connections whose certificates would not be accepted now. */
void peerings_review(void);

#endif
