/* Flows as text, in a form that ovs-ofctl reads. */
#ifndef OPENFLOW_FORMAT_H
#define OPENFLOW_FORMAT_H

#include "base/buffer.h"

/* The flow or actions must be ones that the encoder accepts. */
void flow_format(struct buffer *out, const struct pp_flow *flow, uint64_t owner);
void actions_format(struct buffer *out, const struct pp_action *actions, uint64_t owner);

/* A stage's name from pipeline.h, or "unnamed". */
const char *stage_name(unsigned stage);

#endif
