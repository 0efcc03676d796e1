/* From the network as it is now to trees that fit their headers. */
#ifndef GRAPH_ROUTING_DRAFTING_H
#define GRAPH_ROUTING_DRAFTING_H

#include "query.h"

/* What an opened route may ask for; see pp_route_request. Control traffic has them zeroed. */
struct terms {
    bool for_users;
    uint32_t header_budget;
};

struct drafting {
    struct terms terms; /* of the next trees */
    struct pp_module *self;
    struct graph graph;
    uint16_t *slots; /* by edge */
    struct query *query;
};

/* `peer` is as for graph_build(). */
void drafting_begin(struct drafting *drafting, struct pp_module *self, uint32_t peer);
void drafting_end(struct drafting *drafting);

/* Returns why there is no tree, or NULL. The caller frees the tree. */
const char *drafting_tree(struct drafting *drafting, pp_switch_id from, pp_switch_id to,
                          struct tree *tree);

#endif
