/* From a file to a network. The format is told from the content. */
#ifndef PLAN_READ_H
#define PLAN_READ_H

#include "base/buffer.h"
#include "network.h"

/* The network needs freeing whatever the result. */
bool read_network(const char *path, struct network *network, struct error *error);

/* What each format's reader gets. On failure it sets `line`, if it knows it. */
struct reading {
    struct network *network;
    char *text; /* UTF-8, which the reader may overwrite; XML may declare another encoding */
    bool transcoded;
    long line;
    bool directed;
    struct error *error;
};

bool read_edge_list(struct reading *reading);
bool read_gml(struct reading *reading);
bool read_graphml(struct reading *reading);
bool read_node_link(struct reading *reading);

bool looks_like_gml(const char *text);

#endif
