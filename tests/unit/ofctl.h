/* Open vSwitch's own reading of our messages and flows: a judge that shares no code with them. */
#ifndef UNIT_OFCTL_H
#define UNIT_OFCTL_H

#include "base/buffer.h"

/* What `ovs-ofctl ofp-parse` prints for these messages, which must draw no complaint. */
char *ofctl_decode(const struct buffer *messages);
/* The flow-mod that ovs-ofctl makes of this text, as it prints it. */
char *ofctl_parse_flow(const char *text);

#endif
