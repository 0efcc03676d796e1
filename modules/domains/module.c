/* domains: several controllers share one network. Each keeps its own switches, its domain.
 *
 * A C-Adv from another domain shows a border (borders.c). The two controllers then connect, and
 * tell each other where they meet, which domains they can reach, and which switches those have
 * (talk.c, report.c). From those reports each works out the best way to every other domain, and
 * offers the exits to the routing module (ways.c). A switch is moved to another domain when its own
 * controller hands over, or is asked to rebalance (moves.c). All this is worked out afresh in each
 * review, a few times a second. */
#include "borders.h"
#include "command.h"
#include "moves.h"
#include "switches.h"
#include "talk.h"
#include "ways.h"

#include <periplus/routing.h>

enum {
    /* So that a burst of changes costs one review. */
    GATHER_MS = 20,
    REVIEW_MS = 250,
};

static void review_within(struct pp_module *self, uint64_t delay_ms)
{
    struct domains *domains = self->state;

    if (domains->review_ms && domains->review_ms <= pp_now_ms(self) + delay_ms)
        return;
    domains->review_ms = pp_now_ms(self) + delay_ms;
    pp_timer_start(self, domains->review, delay_ms);
}

static void review(struct pp_module *self, void *data)
{
    struct domains *domains = self->state;

    (void)data;
    domains->review_ms = 0;
    if (!domains->root)
        return;
    switches_measure(self);
    borders_review(self);
    ways_review(self);
    talk_review(self);
    moves_review(self);
    if (domains->neighbours.count)
        review_within(self, REVIEW_MS);
}

static void on_change(struct pp_module *self, const struct pp_event *event)
{
    (void)event;
    if (((const struct domains *)self->state)->neighbours.count)
        review_within(self, GATHER_MS);
}

static void on_packet_in(struct pp_module *self, const struct pp_event *event)
{
    struct pp_advert advert;

    own_switch_of(self, event->sw)->heard_ms = pp_now_ms(self);
    if (own_root(self) && pp_advert_read(event->data, event->length, &advert) && advert.domain &&
        borders_hear(self, (struct pp_endpoint){event->sw, event->port}, &advert))
        review_within(self, GATHER_MS);
}

static void on_connected(struct pp_module *self, const struct pp_event *event)
{
    struct domains *domains = self->state;
    struct own_switch *own = own_switch_of(self, event->sw);

    own->heard_ms = own->linked_ms = pp_now_ms(self);
    if (pp_switch_get(self, event->sw)->root)
        domains->root = event->sw;
    on_change(self, event);
}

static bool start(struct pp_module *self)
{
    static const char *const peer_topics[] = {PP_EVENT_PEER_CONNECTED, PP_EVENT_PEER_LOST,
                                              PP_EVENT_PEER_MESSAGE};
    struct domains *domains = self->state;

    domains->review = pp_timer_new(self, review, NULL);
    pp_subscribe(self, PP_EVENT_SWITCH_CONNECTED, on_connected);
    pp_subscribe(self, PP_EVENT_SWITCH_LOST, on_change);
    pp_subscribe(self, PP_EVENT_PORT_CHANGED, on_change);
    pp_subscribe(self, PP_EVENT_PACKET_IN, on_packet_in);
    for (size_t i = 0; i < PP_COUNT(peer_topics); i++) {
        pp_subscribe(self, peer_topics[i], talk_on_peer);
        pp_subscribe(self, peer_topics[i], on_change);
    }
    pp_command(self, "domains", command_domains);
    pp_command(self, "handover", command_handover);
    pp_command(self, "rebalance", command_rebalance);
    return true;
}

static void stop(struct pp_module *self)
{
    struct domains *domains = self->state;

    for (size_t i = 0; i < domains->borders.count; i++)
        free(domains->borders.items[i]);
    for (size_t i = 0; i < domains->neighbours.count; i++)
        talk_forget(&domains->neighbours.items[i]);
    free(domains->own_switches.items);
    free(domains->borders.items);
    free(domains->neighbours.items);
    free(domains->ways.items);
    free(domains->exits.items);
}

static const struct pp_border *border_at(struct pp_module *self, size_t index)
{
    const struct domains *domains = self->state;
    return index < domains->borders.count ? &domains->borders.items[index]->view : NULL;
}

static const struct pp_exit *exit_at(struct pp_module *self, size_t index)
{
    const struct domains *domains = self->state;
    return index < domains->exits.count ? &domains->exits.items[index] : NULL;
}

static const struct pp_domains service = {sizeof service, border_at, exit_at};
static const struct pp_service provides[] = {{PP_SERVICE_DOMAINS, PP_DOMAINS_VERSION, &service},
                                             {0}};
static const struct pp_need needs[] = {{PP_SERVICE_ADVERTS, PP_ADVERTS_VERSION, "cadv"},
                                       {PP_SERVICE_ROUTING, PP_ROUTING_VERSION, "graph-routing"},
                                       {0}};

PP_MODULE(.name = "domains", .summary = "Shares the network with other controllers",
          .provides = provides, .needs = needs, .state_size = sizeof(struct domains),
          .start = start, .stop = stop);
