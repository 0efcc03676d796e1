/* What domains remembers. Most of it is worked out afresh in each review (module.c). */
#ifndef DOMAINS_STATE_H
#define DOMAINS_STATE_H

#include "report.h"

#include <periplus/detector.h>
#include <periplus/domains.h>
#include <periplus/module.h>

enum {
    REQUESTS_KEPT = 16,
    USUAL_PERIOD_MS = 1000, /* of C-Advs, if their module does not say */
};

struct border {
    struct pp_border view;
    uint64_t found_ms, heard_ms;
    uint64_t steady_ms;    /* from when its port counts as working again */
    bool working, crowded; /* at this end */
    bool up;               /* confirmed, and working at both ends */
    uint16_t far_hops;
};

/* A domain that a border leads to, or is said to. */
struct peer_domain {
    uint32_t root;
    uint64_t bordered_ms;  /* when it last had a border */
    uint64_t connected_ms; /* when it last was */
    bool connected;
    struct report report;
    byte_list told;
    uint32_t trial; /* a random number, which picks the unconfirmed border to try */
    uint64_t trial_ms;
    uint32_t cost; /* of crossing into it; 0 if no border is confirmed */
};

/* The best way to another domain. */
struct way {
    uint32_t destination;
    uint32_t neighbour;
    uint64_t cost;
};

struct own_switch {
    uint64_t heard_ms;
    uint64_t linked_ms; /* when it last had a path to the root, or connected */
    uint64_t moved_ms;
    uint16_t hops;
};

struct domains {
    struct pp_timer *review;
    uint64_t review_ms;
    uint64_t greeted_ms;
    pp_switch_id root;
    PP_ARRAY(struct own_switch) own_switches; /* by switch id */
    PP_ARRAY(struct border *) borders;        /* exits point into them */
    PP_ARRAY(struct peer_domain) neighbours;
    PP_ARRAY(struct way) ways;
    PP_ARRAY(struct pp_exit) exits;

    bool leaving;
    uint64_t rebalance_until_ms;
    uint64_t requests[REQUESTS_KEPT]; /* to rebalance, so that each is passed on once */
    size_t requests_seen;
};

static inline struct own_switch *own_switch_of(struct pp_module *self, pp_switch_id sw)
{
    struct domains *domains = self->state;
    return pp_item(domains->own_switches, sw);
}

static inline struct peer_domain *peer_domain_at(struct pp_module *self, uint32_t root)
{
    struct domains *domains = self->state;

    for (size_t i = 0; i < domains->neighbours.count; i++)
        if (domains->neighbours.items[i].root == root)
            return &domains->neighbours.items[i];
    return NULL;
}

/* 0 until a root connects. */
static inline uint32_t own_root(struct pp_module *self)
{
    const struct pp_switch *root = pp_switch_get(self, ((struct domains *)self->state)->root);
    return root ? root->address : 0;
}

static inline uint64_t period_ms(struct pp_module *self)
{
    struct pp_module *provider;
    const struct pp_adverts *adverts = pp_service(self, PP_SERVICE_ADVERTS, &provider);
    return PP_HAS(adverts, period_ms) ? adverts->period_ms(provider) : USUAL_PERIOD_MS;
}

#endif
