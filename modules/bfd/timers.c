#include "timers.h"

enum {
    SHORTEST_INTERVAL_MS = 10,
    LONGEST_TUNED_INTERVAL_MS = 20,
    LEAST_MULTIPLIER = 3,
    USUAL_MULTIPLIER = 8,
    /* Two lost packets in a row must not stop the witness. */
    WITNESS_MULTIPLIER = 5,
    SHORTEST_FAILURE_MS = 400,
    CROWDED_MULTIPLIER = 4,
};

/* The interval stays short and the multiplier grows, since only that rides out lost packets. */
struct timers timers_of_rung(unsigned rung)
{
    uint32_t detection_ms = (rung % 2 ? 40U : 30U) << rung / 2;
    uint32_t interval_ms = detection_ms <= USUAL_MULTIPLIER * SHORTEST_INTERVAL_MS
                               ? SHORTEST_INTERVAL_MS
                               : LONGEST_TUNED_INTERVAL_MS;

    return (struct timers){interval_ms, detection_ms / interval_ms};
}

unsigned timers_rung_for(uint64_t detection_ms)
{
    unsigned rung = 0;

    while (rung < TOP_RUNG && timers_detection_ms(timers_of_rung(rung)) < detection_ms)
        rung++;
    return rung;
}

/* Nothing shorter than the floor can be held on an ordinary host. So the test for it is as long,
 * with no packet to spare: a link that loses any soon fails it. */
struct timers timers_to_earn(unsigned rung)
{
    return rung ? timers_of_rung(rung - 1)
                : (struct timers){timers_detection_ms(timers_of_rung(0)) / 2, 2};
}

struct timers timers_of_witness(unsigned rung)
{
    uint32_t failure_ms = timers_detection_ms(timers_of_rung(rung)) * 5 / 2;

    failure_ms = failure_ms > SHORTEST_FAILURE_MS ? failure_ms : SHORTEST_FAILURE_MS;
    return (struct timers){failure_ms / WITNESS_MULTIPLIER, WITNESS_MULTIPLIER};
}

/* In steps, so that not every new station changes the timers of all the others. */
uint32_t timers_least_interval_ms(uint32_t stations, uint32_t packets_per_s)
{
    uint32_t steps = (stations * 1000 / SHORTEST_INTERVAL_MS + packets_per_s - 1) / packets_per_s;

    return steps > 1 ? steps * SHORTEST_INTERVAL_MS : 0;
}

unsigned timers_lowest_rung(uint32_t least_interval_ms)
{
    return timers_rung_for((uint64_t)CROWDED_MULTIPLIER * least_interval_ms);
}

struct timers timers_thinned(struct timers timers, uint32_t least_interval_ms)
{
    if (timers.interval_ms >= least_interval_ms)
        return timers;
    uint32_t multiplier = timers_detection_ms(timers) / least_interval_ms;
    multiplier = multiplier > LEAST_MULTIPLIER ? multiplier : LEAST_MULTIPLIER;
    return (struct timers){timers_detection_ms(timers) / multiplier, multiplier};
}

/* The largest multiplier that gives just that time; failing that, a millisecond or two more. */
struct timers timers_fixed(uint32_t detection_ms)
{
    uint32_t multiplier = USUAL_MULTIPLIER;

    while (multiplier > LEAST_MULTIPLIER &&
           (detection_ms % multiplier || detection_ms / multiplier < SHORTEST_INTERVAL_MS))
        multiplier--;
    return (struct timers){(detection_ms + multiplier - 1) / multiplier, multiplier};
}
