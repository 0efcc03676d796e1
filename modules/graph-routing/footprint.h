/* A footprint: the switches whose part of the graph was read while some trees were computed.
 *
 * The same reading gives the same trees. So trees need computing again only if a switch of their
 * footprint looks different in a later graph. Each switch's part is summed up in a signature. */
#ifndef GRAPH_ROUTING_FOOTPRINT_H
#define GRAPH_ROUTING_FOOTPRINT_H

#include <periplus/memory.h>
#include <periplus/network.h>

/* It starts zeroed. */
struct footprint {
    PP_ARRAY(pp_switch_id) switches;
    bool everything; /* too many to list */
};

/* Takes down one footprint at a time. It starts zeroed. */
struct recorder {
    struct footprint footprint;
    uint32_t serial;
    PP_ARRAY(uint32_t) noted; /* by switch id: the last serial that lists it */
};

enum {
    MOST_IN_FOOTPRINT = 1024
};

static inline void footprint_begin(struct recorder *recorder)
{
    recorder->serial++;
    recorder->footprint.switches.count = 0;
    recorder->footprint.everything = false;
}

static inline void footprint_note(struct recorder *recorder, pp_switch_id sw)
{
    if (recorder->noted.items[sw] == recorder->serial)
        return;
    recorder->noted.items[sw] = recorder->serial;
    if (recorder->footprint.switches.count < MOST_IN_FOOTPRINT)
        pp_append(recorder->footprint.switches, sw);
    else
        recorder->footprint.everything = true;
}

/* Takes back all but the first so many. */
static inline void footprint_rewind(struct recorder *recorder, size_t count)
{
    while (!recorder->footprint.everything && recorder->footprint.switches.count > count)
        recorder->noted
            .items[recorder->footprint.switches.items[--recorder->footprint.switches.count]] = 0;
}

/* Replaces `kept` by a copy of what has been noted. */
static inline void footprint_keep(const struct recorder *recorder, struct footprint *kept)
{
    size_t count = recorder->footprint.everything ? 0 : recorder->footprint.switches.count;

    free(kept->switches.items);
    *kept = (struct footprint){
        {pp_duplicate(recorder->footprint.switches.items, count * sizeof(pp_switch_id)), count,
         count},
        recorder->footprint.everything};
}

#endif
