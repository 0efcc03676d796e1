/* The messages that we send. Each is added to the end of `out`. */
#ifndef OPENFLOW_ENCODE_H
#define OPENFLOW_ENCODE_H

#include "base/buffer.h"
#include "openflow/protocol.h"

/* A flow as it goes on the wire. */
struct of_flow {
    uint64_t cookie;
    uint8_t stage;
    uint16_t priority;
    uint16_t length;
    uint8_t *body;              /* match and instructions; release with free() */
    uint32_t meter, meter_rate; /* 0 if it has none */
    bool meter_in_kbit;
    uint32_t group; /* that it needs; or 0 */
};

/* The cookie is `set_cookie` with a hash of the flow's content in its low half. */
bool of_flow_encode(const struct pp_flow *flow, uint64_t set_cookie, struct of_flow *encoded,
                    struct error *error);

/* The same, with a note of the set's id in front of the actions, unless that is 0. */
bool of_flow_encode_noted(const struct pp_flow *flow, uint64_t set_cookie, uint64_t set_id,
                          struct of_flow *encoded, struct error *error);

void of_put_plain(struct buffer *out, enum of_type type, uint32_t xid, const void *body,
                  size_t length);
void of_put_hello(struct buffer *out);
void of_put_hello_failed(struct buffer *out);
/* The description or the ports. */
void of_put_request(struct buffer *out, enum of_multipart what, uint32_t xid);
/* The flows, or their count. */
void of_put_flows_request(struct buffer *out, enum of_multipart what, uint32_t xid, uint64_t cookie,
                          uint64_t cookie_mask);
bool of_put_packet_out(struct buffer *out, const struct pp_action *actions, uint64_t owner,
                       const void *frame, size_t length, struct error *error);
/* Asks, on a management socket, for the Packet-Ins of pp_notify(controller_id). */
void of_put_listen(struct buffer *out, uint16_t controller_id);

/* Gives the meter this rate, whether it is there or not. If it is, the switch also sends an error.
 */
void of_put_meter(struct buffer *out, uint32_t xid, const struct of_flow *flow);
void of_put_group(struct buffer *out, uint32_t xid, uint32_t group);
void of_put_meters_request(struct buffer *out, uint32_t xid);

/* Bundles are atomic and ordered. */
void of_put_bundle_step(struct buffer *out, uint32_t xid, uint32_t bundle,
                        enum of_bundle_step step);
void of_put_bundled_add(struct buffer *out, uint32_t xid, uint32_t bundle,
                        const struct of_flow *flow);
void of_put_bundled_delete(struct buffer *out, uint32_t xid, uint32_t bundle, uint64_t cookie);

/* Deletes every flow whose cookie matches, outside any bundle. */
void of_put_delete_flows(struct buffer *out, uint64_t cookie, uint64_t cookie_mask);

#endif
