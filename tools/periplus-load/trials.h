/* What periplus-load measures. Each returns its figures, for the caller to free. */
#ifndef LOAD_TRIALS_H
#define LOAD_TRIALS_H

#include "actor.h"

#include <jansson.h>

struct request {
    struct target target;
    uint32_t switches, failures, seconds;
    const char *control_socket;
    bool stay;
};

/* Periplus only: the time to join, to renew graphs after each failure, and to answer an echo. */
json_t *trial_network(const struct request *request);
/* Plays that network on, until standard input ends. */
void trial_stay(void);
/* Any controller that answers a Packet-In with a Packet-Out: how many it does a second. */
json_t *trial_packets(const struct request *request);

#endif
