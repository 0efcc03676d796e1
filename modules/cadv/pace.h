/* The timing of C-Advs, which depends on the detectors that are loaded. */
#ifndef CADV_PACE_H
#define CADV_PACE_H

#include <periplus/module.h>

struct pace {
    uint32_t period_ms;
    uint16_t patience_ms;
    bool feeds_detector;
};

struct pace pace_now(struct pp_module *self);

#endif
