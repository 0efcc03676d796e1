/* Failure detectors. One changes PP_REG_VERDICT in the switch (pipeline.h), may report faults to
 * the host (pp_link_fault), and provides this service, so that C-Advs can suit it. Several may run.
 */
#ifndef PERIPLUS_DETECTOR_H
#define PERIPLUS_DETECTOR_H

#include <periplus/host.h>
#include <periplus/pipeline.h>

#include <inttypes.h>

#define PP_SERVICE_DETECTOR "detector"
#define PP_DETECTOR_VERSION 1

/* Provided by whichever module floods C-Advs. */
#define PP_SERVICE_ADVERTS "adverts"
#define PP_ADVERTS_VERSION 1

struct pp_adverts {
    size_t size;
    uint32_t (*period_ms)(struct pp_module *self);
    /* Sends one C-Adv that goes no further than the neighbours on this port. */
    void (*greet)(struct pp_module *self, struct pp_endpoint from);
    /* The MTU of a link that has lost padded C-Advs; 0 if it has carried the largest. */
    uint32_t (*narrow_mtu)(struct pp_module *self, pp_link_id link);
};

struct pp_detector {
    size_t size;
    /* How long a switch may take to notice a silent failure. */
    uint32_t (*detection_ms)(struct pp_module *self);
    /* The longest gap between C-Advs that it can bear. NULL if it does not depend on them. */
    uint32_t (*longest_period_ms)(struct pp_module *self);
    /* It works only if both ends of a link run it, so two domains must agree on it at a border. */
    bool two_ended;
    /* detection_ms() for one neighbour, or 0 if it does not watch that one now. NULL if it treats
     * all alike. */
    uint32_t (*neighbour_detection_ms)(struct pp_module *self,
                                       const struct pp_neighbour *neighbour);
};

/* A copy of the first or a later detector's table, with NULL for each member that it lacks. False
 * past the last. */
static inline bool pp_detector_at(struct pp_module *self, size_t index, struct pp_detector *copy,
                                  struct pp_module **provider)
{
    const struct pp_detector *table = pp_service_at(self, PP_SERVICE_DETECTOR, index, provider);
    /* The first release took a table whose size was left out. */
    bool unsized = table && !table->size;

    memset(copy, 0, sizeof *copy);
    copy->size = sizeof *copy;
    if (unsized || PP_HAS(table, detection_ms))
        copy->detection_ms = table->detection_ms;
    if (unsized || PP_HAS(table, longest_period_ms))
        copy->longest_period_ms = table->longest_period_ms;
    if (unsized || PP_HAS(table, two_ended))
        copy->two_ended = table->two_ended;
    if (PP_HAS(table, neighbour_detection_ms))
        copy->neighbour_detection_ms = table->neighbour_detection_ms;
    return *provider != NULL;
}

/* How soon the quickest detector would notice that this neighbour is dead; 0 if none watches it. */
static inline uint32_t pp_detection_ms(struct pp_module *self, const struct pp_neighbour *neighbour)
{
    struct pp_detector detector;
    struct pp_module *provider;
    uint32_t least = 0;

    for (size_t i = 0; pp_detector_at(self, i, &detector, &provider); i++) {
        uint32_t ms = detector.neighbour_detection_ms
                          ? detector.neighbour_detection_ms(provider, neighbour)
                      : detector.detection_ms ? detector.detection_ms(provider)
                                              : 0;
        least = ms && (!least || ms < least) ? ms : least;
    }
    return least;
}

/* How soon both ends would notice that the link is dead; 0 if no detector watches it. */
static inline uint32_t pp_link_detection_ms(struct pp_module *self, const struct pp_link *link)
{
    struct pp_neighbour from_a = pp_link_neighbour(self, link, link->a.sw);
    struct pp_neighbour from_b = pp_link_neighbour(self, link, link->b.sw);
    uint32_t at_a = pp_detection_ms(self, &from_a);
    uint32_t at_b = pp_detection_ms(self, &from_b);

    return at_a > at_b ? at_a : at_b;
}

/* pp_shared_alias() of a port that exists. */
static inline uint64_t pp_port_alias(struct pp_module *self, struct pp_endpoint end)
{
    return pp_shared_alias(pp_switch_get(self, end.sw)->address,
                           pp_port_get(self, end.sw, end.port)->mac);
}

/* A warning's format. It takes the titles of two ports, and the address that arrived. */
#define PPI_REWRITING_LINK                                                                      \
    "the radio between %s and %s does not bridge transparently: frames arrive from %012" PRIx64 \
    ", and not from the port that sent them; turn on four-address mode (WDS) at both its ends"

static inline bool pp_has_adverts(struct pp_module *self)
{
    struct pp_module *provider;
    pp_service(self, PP_SERVICE_ADVERTS, &provider);
    return provider != NULL;
}

#endif
