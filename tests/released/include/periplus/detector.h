/* Failure detectors. One changes PP_REG_VERDICT in the switch (pipeline.h), may report faults to
 * the host (pp_link_fault), and provides this service, so that C-Advs can suit it. Several may run.
 */
#ifndef PERIPLUS_DETECTOR_H
#define PERIPLUS_DETECTOR_H

#include <periplus/host.h>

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
};

struct pp_detector {
    size_t size;
    /* How long a switch may take to notice a silent failure. */
    uint32_t (*detection_ms)(struct pp_module *self);
    /* The longest gap between C-Advs that it can bear. NULL if it does not depend on them. */
    uint32_t (*longest_period_ms)(struct pp_module *self);
    /* It works only if both ends of a link run it, so two domains must agree on it at a border. */
    bool two_ended;
};

static inline bool pp_has_adverts(struct pp_module *self)
{
    struct pp_module *provider;
    pp_service(self, PP_SERVICE_ADVERTS, &provider);
    return provider != NULL;
}

#endif
