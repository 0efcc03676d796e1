/* A list of pp_match, gathered by field and in the order that prerequisites demand. */
#ifndef OPENFLOW_MATCH_H
#define OPENFLOW_MATCH_H

#include "openflow/field.h"

struct match {
    struct match_field {
        bool used, exact;
        uint8_t value[FIELD_MAX_BYTES], mask[FIELD_MAX_BYTES];
    } fields[FIELD_ID_LIMIT];
};

bool match_gather(const struct pp_match *list, struct match *match, struct error *error);
/* Writes a whole ofp_match. NULL matches everything. */
bool match_encode(struct buffer *out, const struct pp_match *list, struct error *error);

#endif
