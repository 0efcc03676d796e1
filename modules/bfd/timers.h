/* From a detection time to the two numbers that BFD is given. */
#ifndef BFD_TIMERS_H
#define BFD_TIMERS_H

#include <stdint.h>

struct timers {
    uint32_t interval_ms, multiplier;
};

static inline uint32_t timers_detection_ms(struct timers timers)
{
    return timers.interval_ms * timers.multiplier;
}

/* Tuned links have one of these detection times, each about 1.4 times the one before. Rung 0 is the
 * floor, which is for cables. */
enum {
    FIRST_RUNG = 6, /* where a link begins: the radios and satellites in common use all hold it */
    TOP_RUNG = 14,
};

struct timers timers_of_rung(unsigned rung);
/* The lowest rung that is at least this long, or the top one. */
unsigned timers_rung_for(uint64_t detection_ms);
/* What a link must hold before it is given this rung: something tighter, for a margin. */
struct timers timers_to_earn(unsigned rung);
/* A silence as long as this is a real failure, for a link on this rung. */
struct timers timers_of_witness(unsigned rung);
/* How seldom each of so many stations must be sent a packet; 0 if that restricts no rung. */
uint32_t timers_least_interval_ms(uint32_t stations, uint32_t packets_per_s);
/* The lowest rung that is still safe from lost packets at that interval. */
unsigned timers_lowest_rung(uint32_t least_interval_ms);
/* The same detection time, or a few milliseconds less, with fewer packets. */
struct timers timers_thinned(struct timers timers, uint32_t least_interval_ms);
/* For a detection time that the configuration has fixed. */
struct timers timers_fixed(uint32_t detection_ms);

#endif
