/* The messages that we read. Each reader returns false if its part is malformed. */
#ifndef OPENFLOW_DECODE_H
#define OPENFLOW_DECODE_H

#include "base/log.h"
#include "openflow/protocol.h"

#include <periplus/packet.h>

struct of_message {
    uint8_t version, type;
    uint32_t xid;
    struct pp_cursor body;
};

enum of_framing {
    OF_FRAME_WHOLE,
    OF_FRAME_PARTIAL,
    OF_FRAME_BROKEN,
};

/* Takes the next message off a stream, if all of it has arrived. */
enum of_framing of_next_message(struct pp_cursor *stream, struct of_message *message);

/* Whether the peer can speak OpenFlow 1.3. */
bool of_read_hello(struct of_message message, bool *compatible);
bool of_read_features(struct pp_cursor body, uint64_t *dpid);
/* Describes an error in words. */
bool of_read_error(struct pp_cursor body, struct error *description);
bool of_read_packet_in(struct pp_cursor body, uint16_t *in_port, struct pp_cursor *frame);
bool of_read_port_status(struct pp_cursor body, struct pp_port *port, bool *removed);
/* Whether a port status is about a port that has come or gone, not one that has changed. */
bool of_port_came_or_went(struct pp_cursor body);
bool of_read_flow_removed(struct pp_cursor body, uint64_t *cookie);
/* False as well for an extension other than bundle control. */
bool of_read_bundle_step(struct pp_cursor body, unsigned *step);

/* Leaves `body` at the first of the reply's entries, which the rest of these read. */
bool of_read_multipart(struct pp_cursor *body, unsigned *what, bool *more);
bool of_read_port(struct pp_cursor *entries, struct pp_port *port);
bool of_read_flow(struct pp_cursor *entries, uint64_t *cookie, struct pp_found_flow *flow);
/* A hash of the next flow's match and instructions, in the form that this switch gives them. */
uint64_t of_flow_digest(struct pp_cursor entries);
/* The id in the first flow's note of its set (cookie.h), or 0 if it has none. */
uint64_t of_flow_set_id(struct pp_cursor entries);
bool of_read_flow_count(struct pp_cursor entries, uint32_t *count);
bool of_read_meter(struct pp_cursor *entries, struct pp_meter_reading *reading);
bool of_read_description(struct pp_cursor *entries, char *text, size_t size);

#endif
