/* Actions on the wire. */
#ifndef OPENFLOW_ACTION_H
#define OPENFLOW_ACTION_H

#include "base/buffer.h"

/* `owner` is a cookie of whoever will own any flow that the actions learn. */
/* pp_run_anew() is a select group of one bucket, which runs the stage. Open vSwitch has the
 * datapath hash a packet for such a group, and that takes a new pass. */
#define GROUP_FOR_STAGE(stage) (UINT32_C(0x50500000) + (uint32_t)(stage))

bool actions_encode(struct buffer *out, const struct pp_action *actions, uint64_t owner,
                    struct error *error);

#endif
