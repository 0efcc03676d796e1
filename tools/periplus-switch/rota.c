#include "rota.h"

#include <periplus/pipeline.h>

enum {
    STEER_S = 2,
    BLANK_FRAME = 60,
};

static uint16_t lower(uint16_t known, uint16_t port)
{
    return known && known < port ? known : port;
}

void rota_hear(struct rota *rota, uint16_t port, bool is_call)
{
    rota->lowest = lower(rota->lowest, port);
    if (port > rota->tried)
        rota->next = lower(rota->next, port);
    if (is_call && port != rota->tried)
        rota->caller = port;
}

bool rota_steer(struct rota *rota, struct buffer *requests, struct error *error)
{
    static const uint8_t frame[BLANK_FRAME];
    uint16_t port = rota->caller ? rota->caller : rota->next ? rota->next : rota->lowest;

    *rota = (struct rota){port};
    return !port || of_put_packet_out(requests, PP_DO(pp_steer_upstream(port, STEER_S)), 0, frame,
                                      sizeof frame, error);
}
