/* Interfaces, and the links between pairs of them. An interface may be in several links, as a
 * sector's access point is. A frame takes the one link behind which its destination has been seen,
 * or else all of its interface's links. */
#ifndef RELAY_MEDIUM_H
#define RELAY_MEDIUM_H

#include "lane.h"
#include "tap.h"

#include <periplus/memory.h>

enum {
    LEARNED_ADDRESSES = 64
};

struct interface {
    const char *name;
    int tap;
    uint64_t sources[LEARNED_ADDRESSES]; /* the latest that have sent from it */
    size_t sources_seen;
};

/* One direction of a link. Link N is ways 2N and 2N + 1. */
struct way {
    size_t from, to; /* interfaces */
    struct conditions conditions;
    struct lane lane;
    STAILQ_HEAD(, frame) frames;
    size_t queued;
};

/* It starts zeroed. */
struct medium {
    PP_ARRAY(struct interface) interfaces;
    PP_ARRAY(struct way *) ways;
};

bool medium_add_link(struct medium *medium, char *const names[2], uint32_t seed,
                     struct error *error);
void medium_set_conditions(struct medium *medium, size_t link, const struct conditions *conditions);
/* Reads the frames that wait at an interface. */
void medium_take_in(struct medium *medium, size_t interface);
/* Sends the frames that are due, and returns the milliseconds until the next is. */
double medium_deliver(struct medium *medium);

#endif
