/* A footprint: the parts of the graph that were read while some trees were computed.
 *
 * The same reading gives the same trees. So trees need computing again only if a part of their
 * footprint looks different in a later graph. Each part is summed up in a signature. */
#ifndef GRAPH_ROUTING_FOOTPRINT_H
#define GRAPH_ROUTING_FOOTPRINT_H

#include <periplus/memory.h>
#include <periplus/network.h>

/* A switch has two parts, since the labels of its links (cuts.c) change with links far away. */
#define NODE_PART(sw) (2 * (sw))
#define LABELS_PART(sw) (2 * (sw) + 1)

/* A set of links that may seem to hold more than it does (a Bloom filter). It starts zeroed. */
struct link_sketch {
    uint64_t words[16];
};

/* It starts zeroed. */
struct footprint {
    PP_ARRAY(uint32_t) parts;
    bool everything;            /* too many to list */
    struct link_sketch offered; /* on any path that was found, whether or not a tree kept it */
};

/* Takes down one footprint at a time. It starts zeroed. */
struct recorder {
    struct footprint footprint;
    uint32_t serial;
    PP_ARRAY(uint32_t) noted; /* by part: the last serial that lists it */
};

enum {
    MOST_IN_FOOTPRINT = 1024
};

static inline uint64_t signature_with(uint64_t signature, uint64_t value)
{
    signature = (signature ^ value) * UINT64_C(0x9e3779b97f4a7c15);
    return signature ^ signature >> 32;
}

static inline void sketch_add(struct link_sketch *sketch, pp_link_id link)
{
    uint64_t hash = signature_with(0, link);

    sketch->words[hash / 64 % PP_COUNT(sketch->words)] |= UINT64_C(1) << hash % 64;
}

static inline bool sketches_may_meet(const struct link_sketch *a, const struct link_sketch *b)
{
    uint64_t common = 0;

    for (size_t i = 0; i < PP_COUNT(a->words); i++)
        common |= a->words[i] & b->words[i];
    return common;
}

static inline void footprint_begin(struct recorder *recorder)
{
    recorder->serial++;
    recorder->footprint.parts.count = 0;
    recorder->footprint.everything = false;
    recorder->footprint.offered = (struct link_sketch){0};
}

static inline void footprint_note(struct recorder *recorder, uint32_t part)
{
    if (recorder->noted.items[part] == recorder->serial)
        return;
    recorder->noted.items[part] = recorder->serial;
    if (recorder->footprint.parts.count < MOST_IN_FOOTPRINT)
        pp_append(recorder->footprint.parts, part);
    else
        recorder->footprint.everything = true;
}

/* Replaces `kept` by a copy of what has been noted. */
static inline void footprint_keep(const struct recorder *recorder, struct footprint *kept)
{
    size_t count = recorder->footprint.everything ? 0 : recorder->footprint.parts.count;

    free(kept->parts.items);
    *kept = (struct footprint){
        {pp_duplicate(recorder->footprint.parts.items, count * sizeof(uint32_t)), count, count},
        recorder->footprint.everything,
        recorder->footprint.offered};
}

#endif
