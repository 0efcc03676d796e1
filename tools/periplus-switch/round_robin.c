#include "round_robin.h"

#include <periplus/pipeline.h>

enum {
    BLANK_FRAME = 60
};

static uint16_t lower(uint16_t known, uint16_t port)
{
    return known && known < port ? known : port;
}

void round_robin_hear(struct round_robin *round_robin, uint16_t port, bool is_call)
{
    round_robin->lowest = lower(round_robin->lowest, port);
    if (port > round_robin->tried)
        round_robin->next = lower(round_robin->next, port);
    if (is_call && port != round_robin->tried)
        round_robin->caller = port;
}

bool round_robin_steer(struct round_robin *round_robin, uint16_t seconds, struct buffer *requests,
                       struct error *error)
{
    static const uint8_t frame[BLANK_FRAME];
    uint16_t port = round_robin->caller ? round_robin->caller
                    : round_robin->next ? round_robin->next
                                        : round_robin->lowest;

    *round_robin = (struct round_robin){port};
    return !port || of_put_packet_out(requests, PP_DO(pp_steer_upstream(port, seconds)), 0, frame,
                                      sizeof frame, error);
}
