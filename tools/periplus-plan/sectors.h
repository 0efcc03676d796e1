/* Sectors: links that share a radio, or a plain switch. */
#ifndef PLAN_SECTORS_H
#define PLAN_SECTORS_H

#include "network.h"

/* Links that have one sector's name, and touch each other. So each mast may have its own "north".
 */
struct sector {
    const char *name;
    uint32_t access_point, stations; /* the node with the most of its links, and how many */
    uint32_t cuts_off;               /* switches, if all its links fail */
};

struct sectors {
    PP_ARRAY(struct sector) all;
    uint32_t *of_link; /* a sector's number from 1, or 0 */
};

void sectors_find(struct sectors *sectors, const struct network *network);
void sectors_judge(struct sectors *sectors, const struct network *network, uint32_t root);
void sectors_free(struct sectors *sectors);

#endif
