/* The fields of the flow builder, as the wire and ovs-ofctl know them. */
#ifndef OPENFLOW_FIELD_H
#define OPENFLOW_FIELD_H

#include "base/buffer.h"

enum {
    FIELD_ID_LIMIT = 60,
    FIELD_MAX_BYTES = 16,
};

/* A pp_field, looked up. */
struct field {
    uint8_t id;
    uint16_t oxm_class;
    uint8_t oxm_number;
    uint8_t bytes;
    bool maskable;
    uint8_t offset, width;
    bool whole;
    char name[16];
};

bool field_resolve(pp_field spec, struct field *field, struct error *error);
bool field_check_value(const struct field *field, uint64_t value, struct error *error);
bool field_is_experimenter(const struct field *field);
/* The OXM header: 4 bytes, or 8 for an experimenter's field. */
void field_put_header(struct buffer *out, const struct field *field, bool masked);

#endif
