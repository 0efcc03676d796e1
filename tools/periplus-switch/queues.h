/* Queues on a link, which put control traffic and BFD ahead of the user's. Open vSwitch's own QoS
 * does not: its ports share one send buffer, which a long queue on any of them fills. */
#ifndef SWITCH_QUEUES_H
#define SWITCH_QUEUES_H

#include "change.h"

/* Tells Open vSwitch to leave the queues of those links alone. Needs our bridge in the tables. */
void queues_change(struct change *change);

/* A failed attempt is itself a change, which would bring on the next pass at once. So the next
 * attempt has to wait. It starts zeroed. */
typedef struct {
    uint64_t retry_ms;
    struct error failure;
} queue_history;

bool queues_prepare(const struct plan *plan, const json_t *tables, queue_history *history,
                    struct error *error);
void queues_remove(const char *interface);

#endif
