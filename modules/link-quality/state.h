/* What link-quality remembers. */
#ifndef LINK_QUALITY_STATE_H
#define LINK_QUALITY_STATE_H

#include <periplus/memory.h>
#include <periplus/module.h>

enum {
    PROBES_KEPT = 80,
    DELAYS_KEPT = 9,
    HISTORY_KEPT = 60,
    /* A long probe crosses its link this many times, and a short one twice. */
    LONG_CROSSINGS = 8,
    SHORT_CROSSINGS = 2,
};

enum probe_state {
    PROBE_VOID,  /* it tells nothing */
    PROBE_ASKED, /* the switch has not yet said that it left */
    PROBE_LEFT,
    PROBE_RETURNED,
    PROBE_LOST, /* it may still return */
};

struct probe {
    enum probe_state state;
    uint64_t secret;
    uint64_t ms; /* when it was asked for, and later when it left */
    pp_switch_id sender;
    uint8_t crossings;
};

struct sample {
    uint64_t ms;
    struct pp_quality quality;
    uint32_t cost, detection_ms;
    bool up;
};

/* Each array is a ring, and the count beside it says how many have ever been put in. */
struct watch {
    struct probe probes[PROBES_KEPT];
    uint32_t probes_sent;
    uint32_t delays_us[DELAYS_KEPT], delays_seen;
    struct sample history[HISTORY_KEPT];
    uint32_t samples_taken;

    uint64_t next_ms;     /* when the next probe is due */
    uint64_t unproven_ms; /* until then it is avoided, unless a probe returns; or 0 */
    uint64_t doubted_ms;  /* since when its probes are short, for losses in a row; or 0 */
    uint64_t advert_ms;   /* when a C-Adv last crossed */
    uint64_t costed_ms;
    uint32_t cost; /* by its figures, without any penalty for being unproven */
    bool from_b, lossy, drops_graphs;
    bool suspect; /* when it last went down, it was passing C-Advs and no probes */
};

struct link_quality {
    PP_ARRAY(struct watch *) by_link;
    struct pp_timer *tick;
    size_t turn;        /* the link that is first in line at the next tick */
    uint64_t allowance; /* of probes, in thousandths */
    uint64_t sampled_ms;
    pp_link_id last_inherited; /* links up to this were in use before the module was loaded */
};

static inline struct watch *watch_of(struct pp_module *self, pp_link_id link)
{
    struct link_quality *module = self->state;
    struct watch **watch = pp_item(module->by_link, link);

    if (!*watch)
        *watch = pp_duplicate(&(struct watch){.cost = 1}, sizeof **watch);
    return *watch;
}

/* Age 0 is the latest. NULL past the oldest that is kept. */
static inline struct probe *probe_at(struct watch *watch, uint32_t age)
{
    return age < watch->probes_sent && age < PROBES_KEPT
               ? &watch->probes[(watch->probes_sent - 1 - age) % PROBES_KEPT]
               : NULL;
}

#endif
