/* What one frame holds: its graph, as a tree, and the packet inside. */
#ifndef CTL_FRAME_H
#define CTL_FRAME_H

#include <periplus/packet.h>

#include <jansson.h>

/* The caller owns each result. */
json_t *frame_describe(struct pp_cursor frame);
json_t *frame_describe_payload(uint16_t eth_type, struct pp_cursor payload);

void frames_print(const json_t *frames);

#endif
