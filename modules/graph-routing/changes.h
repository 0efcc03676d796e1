/* Which switches look different from one graph to the next, and so whose trees are out of date. */
#ifndef GRAPH_ROUTING_CHANGES_H
#define GRAPH_ROUTING_CHANGES_H

#include "drafting.h"

/* It starts zeroed. */
struct changes {
    PP_ARRAY(uint64_t) signatures;  /* by part, in the last graph */
    PP_ARRAY(uint64_t) generations; /* by part: when that last changed */
    PP_ARRAY(uint32_t) link_edits;  /* by link id: counts the changes that no edge shows */
    uint64_t everything;            /* the last generation that outdates all trees */
};

void changes_compare(struct changes *changes, const struct drafting *drafting, uint64_t generation);
/* Whether trees that were made in that generation might come out otherwise now. */
bool changes_touch(const struct changes *changes, const struct footprint *footprint,
                   uint64_t made_in);
void changes_free(struct changes *changes);

#endif
