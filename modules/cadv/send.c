#include "send.h"

#include "advert.h"
#include "flood.h"

/* A neighbour's port may get carrier a moment after ours. */
static const uint64_t greeting_gaps_ms[] = {50, 100, 200};

static struct pp_advert next_advert(struct pp_module *self, uint8_t hop_limit)
{
    struct cadv *cadv = self->state;

    return (struct pp_advert){++cadv->last_number,
                              hop_limit,
                              cadv->tokens[cadv->round % TOKENS_KEPT],
                              cadv->patience_ms,
                              .network = cadv->network,
                              .domain = cadv->domain};
}

static void send_advert(struct pp_module *self, pp_switch_id sw, struct pp_advert advert,
                        size_t length, const struct pp_action *actions)
{
    uint8_t *frame = pp_allocate(length, 1);
    bool is_local = advert.hop_limit == PP_ADVERT_LOCAL_HOPS;

    pp_advert_write(&advert, is_local ? pp_switch_get(self, sw)->round_trip_ms : 0, frame, length);
    pp_packet_out(self, sw, actions, frame, length);
    free(frame);
}

/* The root's own flows flood it, and so it has no sender yet: a switch drops an advert that it has
 * sent itself. Without those flows the copies are spelled out, so that the rest of the network
 * still has its rounds. */
void send_flood(struct pp_module *self, pp_switch_id root)
{
    /* Enough for the longest path, and never to be taken for a local advert. */
    uint32_t hop_limit = pp_switch_count(self) + 1 + PP_ADVERT_LOCAL_HOPS;
    struct pp_advert advert =
        next_advert(self, hop_limit < UINT8_MAX ? (uint8_t)hop_limit : UINT8_MAX);

    pp_count(self, "rounds");
    if (flood_root_is_ready(self)) {
        send_advert(self, root, advert, ADVERT_LENGTH, PP_DO(pp_run(PP_STAGE_ADVERT)));
        return;
    }
    struct pp_action *copies = flood_copies(self, root);
    advert.sender = pp_switch_get(self, root)->address;
    send_advert(self, root, advert, ADVERT_LENGTH, PP_DO(LEARN_HEARD(self), pp_each(copies)));
    free(copies);
}

/* A switch that gets this from the controller is in touch, and may answer its neighbours' ARP. */
static uint16_t send_local(struct pp_module *self, struct pp_endpoint from, struct pp_endpoint to,
                           const uint64_t *token, size_t length)
{
    const struct pp_port *port = pp_port_get(self, from.sw, from.port);
    const struct pp_link *link = to.sw ? link_between(self, from, to) : NULL;
    struct pp_advert advert = next_advert(self, PP_ADVERT_LOCAL_HOPS);

    advert.sender = pp_switch_get(self, from.sw)->address;
    advert.token = token ? *token : advert.token;
    if (port) {
        send_advert(self, from.sw, advert, length,
                    link && link->shared
                        ? PP_DO(LEARN_HEARD(self), ADVERT_ADDRESSED, ADVERT_TO(self, from, to))
                        : PP_DO(LEARN_HEARD(self), ADVERT_OUT(port)));
        pp_count(self, "local-adverts");
    }
    return advert.number;
}

void send_call(struct pp_module *self, struct pp_endpoint from)
{
    send_local(self, from, (struct pp_endpoint){0}, NULL, ADVERT_LENGTH);
}

uint16_t send_probe(struct pp_module *self, struct pp_endpoint from, struct pp_endpoint to)
{
    return send_local(self, from, to, NULL, ADVERT_LENGTH);
}

void send_padded(struct pp_module *self, struct pp_endpoint from, struct pp_endpoint to,
                 uint32_t packet_bytes)
{
    send_local(self, from, to, NULL, ETHERNET_HEADER + packet_bytes);
}

void send_challenge(struct pp_module *self, struct pp_endpoint from, struct pp_endpoint to,
                    uint64_t secret)
{
    send_local(self, from, to, &secret, ADVERT_LENGTH);
}

void send_call_in_turn(struct pp_module *self)
{
    struct cadv *cadv = self->state;
    const struct pp_link *link;

    while ((link = pp_link_at(self, 0, cadv->next_caller / 2))) {
        struct pp_endpoint end = sender_of(link, cadv->next_caller++ % 2);
        if (link->up && link->shared && !pp_same_endpoint(end, link->hub)) {
            send_call(self, end);
            return;
        }
    }
    cadv->next_caller = 0;
}

/* On a shared segment there may be more neighbours, which only the hub's floods would show. */
static bool neighbour_is_known(struct pp_module *self, struct pp_endpoint end)
{
    const struct pp_neighbour *neighbour = pp_neighbour_at(self, end, 0);

    return neighbour && neighbour->up && !neighbour->shared;
}

static void greet(struct pp_module *self, pp_switch_id sw)
{
    const struct pp_port *port;
    for (size_t i = 0; (port = pp_port_at(self, sw, i)); i++)
        if (port->carrier && !neighbour_is_known(self, (struct pp_endpoint){sw, port->number}))
            send_call(self, (struct pp_endpoint){sw, port->number});
}

static void on_greeting_due(struct pp_module *self, void *data)
{
    struct greeting *greeting = data;

    greet(self, greeting->sw);
    if (greeting->sent < PP_COUNT(greeting_gaps_ms))
        pp_timer_start(self, greeting->timer, greeting_gaps_ms[greeting->sent++]);
}

void send_greetings(struct pp_module *self, pp_switch_id sw, uint64_t delay_ms)
{
    struct cadv *cadv = self->state;
    struct greeting **greeting = pp_item(cadv->greetings, sw);

    if (!*greeting) {
        *greeting = pp_duplicate(&(struct greeting){sw}, sizeof **greeting);
        (*greeting)->timer = pp_timer_new(self, on_greeting_due, *greeting);
    }
    (*greeting)->sent = 0;
    if (delay_ms)
        pp_timer_start(self, (*greeting)->timer, delay_ms);
    else
        on_greeting_due(self, *greeting);
}
