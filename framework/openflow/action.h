/* Actions on the wire. */
#ifndef OPENFLOW_ACTION_H
#define OPENFLOW_ACTION_H

#include "base/buffer.h"

/* `owner` is a cookie of whoever will own any flow that the actions learn. */
bool actions_encode(struct buffer *out, const struct pp_action *actions, uint64_t owner,
                    struct error *error);

#endif
