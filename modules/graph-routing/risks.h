/* Which links may fail together: those of a risk group, and those of a shared segment. */
#ifndef GRAPH_ROUTING_RISKS_H
#define GRAPH_ROUTING_RISKS_H

#include <periplus/memory.h>
#include <periplus/module.h>

/* The other links that share a risk with one. */
struct shared_risk {
    const pp_link_id *links;
    size_t count;
    uint64_t signature; /* differs if they do */
};

struct risks {
    PP_ARRAY(struct shared_risk) by_link;
    PP_ARRAY(pp_link_id *) lists; /* what those point into */
};

/* It starts zeroed. */
void risks_find(struct risks *risks, struct pp_module *self);
void risks_free(struct risks *risks);

#endif
