#include "slow_path.h"

#include <periplus/advert.h>

enum {
    /* One for TCP and one for the controller's hello, and TLS needs another. */
    HANDSHAKE_ROUND_TRIPS = 2,
    /* With a little to spare: the first attempt's length, and the fourth's. */
    FIRST_ATTEMPT_MS = 850,
    FOURTH_ATTEMPT_MS = 3400,
    /* When the fourth is over, and the fifth. */
    FOUR_ATTEMPTS_MS = 16000,
    FIVE_ATTEMPTS_MS = 32000,
    /* The neighbour's third attempt then begins four seconds after this switch's: time for a join.
     */
    NOTICE_AFTER_MS = 4000,
    MOST_HEARD = 4096,
};

uint64_t slow_path_wait_ms(const struct slow_path *path, const struct plan *plan)
{
    uint64_t handshake_ms =
        (uint64_t)path->round_trip_ms * (HANDSHAKE_ROUND_TRIPS + (plan->tls_paths[TLS_CA] != NULL));

    if (handshake_ms < FIRST_ATTEMPT_MS)
        return 0;
    return handshake_ms < FOURTH_ATTEMPT_MS ? FOUR_ATTEMPTS_MS : FIVE_ATTEMPTS_MS;
}

static bool was_heard(const struct slow_path *path, uint16_t port)
{
    for (size_t i = 0; i < path->heard.count; i++)
        if (path->heard.items[i] == port)
            return true;
    return false;
}

void slow_path_hear(struct slow_path *path, uint16_t port)
{
    if (!was_heard(path, port) && path->heard.count < MOST_HEARD)
        pp_append(path->heard, port);
}

void slow_path_plan_notice(struct slow_path *path, uint64_t attempt_ms)
{
    path->notice_ms = attempt_ms + NOTICE_AFTER_MS;
}

struct survey {
    const struct slow_path *path;
    PP_ARRAY(struct pp_action) outputs;
    message_handler *handler;
    void *context;
};

static bool on_ports(struct of_message message, void *context, struct error *error)
{
    struct survey *survey = context;
    struct pp_port port;
    unsigned what;
    bool more;

    if (message.type != OF_MULTIPART_REPLY || !of_read_multipart(&message.body, &what, &more))
        return survey->handler(message, survey->context, error);
    while (what == OF_MULTIPART_PORTS && message.body.left && of_read_port(&message.body, &port)) {
        if (!pp_port_is_link(&port) || was_heard(survey->path, port.number))
            continue;
        pp_append(survey->outputs, pp_set(PP_ETH_SRC, port.mac));
        pp_append(survey->outputs, pp_output(port.number));
    }
    return true;
}

bool slow_path_send_notice(struct slow_path *path, const struct plan *plan,
                           struct channel *management, message_handler *handler, void *context,
                           struct error *error)
{
    struct survey survey = {path, .handler = handler, context};
    struct buffer requests = {0};
    uint8_t frame[PP_ADVERT_LENGTH] = {0};

    path->notice_ms = 0;
    pp_advert_write(&(struct pp_advert){.hop_limit = PP_ADVERT_LOCAL_HOPS,
                                        .sender = plan->address,
                                        .network = PP_ADVERT_NOTICE_NETWORK},
                    path->round_trip_ms, frame, sizeof frame);
    of_put_request(&requests, OF_MULTIPART_PORTS, 0);
    bool sent = management_ask(management, &requests, on_ports, &survey, error);
    pp_append(survey.outputs, (struct pp_action){0});
    sent = sent &&
           of_put_packet_out(&requests, survey.outputs.items, 0, frame, sizeof frame, error) &&
           management_ask(management, &requests, handler, context, error);
    free(survey.outputs.items);
    path->heard.count = 0;
    return sent;
}
