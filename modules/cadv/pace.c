#include "pace.h"

#include <periplus/advert.h>
#include <periplus/detector.h>

enum {
    SHORTEST_PERIOD_MS = 10
};

static uint32_t least(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

struct pace pace_now(struct pp_module *self)
{
    uint32_t period_ms = (uint32_t)pp_option_int(self, "period-ms");
    uint32_t detection_ms = 0;
    bool feeds_detector = false;
    struct pp_detector detector;
    struct pp_module *provider;

    for (size_t i = 0; pp_detector_at(self, i, &detector, &provider); i++) {
        if (detector.detection_ms)
            detection_ms =
                least(detection_ms ? detection_ms : UINT16_MAX, detector.detection_ms(provider));
        feeds_detector |= detector.longest_period_ms != NULL;
        if (detector.longest_period_ms)
            period_ms = least(period_ms, detector.longest_period_ms(provider));
    }
    /* TCP's backoff can leave a session silent for twice as long as its path was dead. */
    return (struct pace){period_ms < SHORTEST_PERIOD_MS ? SHORTEST_PERIOD_MS : period_ms,
                         (uint16_t)least(PP_ADVERT_PATIENCE_MS + 2 * detection_ms, UINT16_MAX),
                         feeds_detector};
}
