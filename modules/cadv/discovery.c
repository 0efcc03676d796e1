#include "discovery.h"

#include "silence.h"
#include "sizes.h"
#include "trial.h"

#include <periplus/detector.h>

/* A round's secret is good for a few more, and for as long as a report may be on its way. */
static bool is_recent_token(struct pp_module *self, pp_switch_id reporter, uint64_t token)
{
    const struct cadv *cadv = self->state;
    uint64_t rounds = TOKEN_ROUNDS + rounds_in_transit(self, reporter);

    for (uint64_t age = 0; age < rounds && age < TOKENS_KEPT; age++)
        if (cadv->tokens[(cadv->round - age) % TOKENS_KEPT] == token)
            return true;
    return false;
}

/* The sender's flows give each advert the address of its port, or that port's alias. */
static void check_source(struct pp_module *self, const struct pp_link *link, size_t side,
                         const struct crossing *crossing)
{
    uint64_t source = crossing->advert.sender_mac;
    struct pp_endpoint from = crossing->from;
    bool rewritten = source && source != pp_port_get(self, from.sw, from.port)->mac &&
                     source != pp_port_alias(self, from);

    if (rewritten && !state_of(self, link->id)->ways[side].rewritten)
        pp_complain(self, "rewriting-links", PPI_REWRITING_LINK, pp_end_title(self, from),
                    pp_end_title(self, crossing->to), source);
    state_of(self, link->id)->ways[side].rewritten = rewritten;
}

static void on_loop(struct pp_module *self, pp_switch_id sw, uint16_t a, uint16_t b)
{
    pp_complain(self, "looped-adverts", "%s and %s are joined to each other; that link is not used",
                pp_end_title(self, (struct pp_endpoint){sw, a < b ? a : b}),
                pp_end_title(self, (struct pp_endpoint){sw, a < b ? b : a}));
}

static void on_crossing(struct pp_module *self, const struct crossing *crossing)
{
    const struct pp_link *link = link_between(self, crossing->from, crossing->to);

    if (crossing->from.sw == crossing->to.sw) {
        on_loop(self, crossing->to.sw, crossing->from.port, crossing->to.port);
    } else if (link && link->up) {
        size_t side = link->b.sw == crossing->from.sw;
        check_source(self, link, side, crossing);
        silence_on_crossing(self, link, side, crossing);
        sizes_on_crossing(self, link, side, crossing);
    } else {
        trials_on_crossing(self, crossing);
    }
}

void discovery_on_packet_in(struct pp_module *self, const struct pp_event *event)
{
    struct cadv *cadv = self->state;
    struct pp_advert advert;

    if (!pp_advert_read(event->data, event->length, &advert) ||
        advert.network == PP_ADVERT_NOTICE_NETWORK)
        return;
    /* It may show a border, which is another module's business. */
    if (cadv->domain && advert.domain && advert.network != cadv->network)
        return;
    if (advert.network != cadv->network ||
        !(is_recent_token(self, event->sw, advert.token) || trials_know(self, advert.token))) {
        pp_complain(self, "foreign-adverts",
                    "C-Advs that are stale, forged or another network's come in at %s, and "
                    "are ignored",
                    pp_end_title(self, (struct pp_endpoint){event->sw, event->port}));
        return;
    }
    pp_count(self, "reports");
    *pp_item(cadv->reported, event->sw) = cadv->round;

    const struct pp_switch *sender = pp_switch_find(self, advert.sender);
    if (sender && sender->state != PP_SWITCH_LOST &&
        pp_port_get(self, sender->id, advert.sender_port) &&
        pp_port_get(self, event->sw, event->port))
        on_crossing(self, &(struct crossing){{sender->id, advert.sender_port},
                                             {event->sw, event->port},
                                             advert,
                                             event->length});
}
