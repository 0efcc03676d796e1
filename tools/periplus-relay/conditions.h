/* What an emulated link does to frames. Each figure applies in each direction. */
#ifndef RELAY_CONDITIONS_H
#define RELAY_CONDITIONS_H

#include "base/log.h"

struct conditions {
    double delay_ms;
    double jitter_ms; /* the mean of an exponential distribution */
    double loss;      /* 0 to 1 */
    double rate_kbit; /* 0 for no limit */
    /* A stall holds all frames and then delivers them, as a radio's retries do. */
    double stall_ms, longest_stall_ms, stall_every_s;
    bool stalls_are_regular;
    double dropped_type;    /* an EtherType, or 0 */
    double unlearned_per_s; /* of frames to an address that the far side has not sent from */
    double muted;           /* 1 drops all from the first interface, 2 from the second, 3 both */
};

/* Reads words such as "wifi loss=10%". Later words override earlier ones. */
bool conditions_parse(const char *text, struct conditions *conditions, struct error *error);

#endif
