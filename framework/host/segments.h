/* Shared segments: all the links that are joined to each other by ports that they share. */
#ifndef HOST_SEGMENTS_H
#define HOST_SEGMENTS_H

#include "host/links.h"

struct segment {
    PP_ARRAY(struct link_record *) links;
    struct pp_endpoint hub; /* the port with the most links; of equals, the lowest address */
    uint32_t stations;      /* how many that port has */
};

/* The segment that this port is on. The caller frees the items. */
struct segment segments_find(struct pp_endpoint port);

#endif
