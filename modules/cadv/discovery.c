#include "discovery.h"

#include "advert.h"
#include "send.h"

#include <periplus/packet.h>

enum {
    SILENT_ROUNDS = 3,
    MAX_CROSSINGS = 16384,
};

static bool is_recent_token(const struct cadv *cadv, uint64_t token)
{
    for (size_t i = 0; i < TOKENS_KEPT; i++)
        if (cadv->tokens[i] == token)
            return true;
    return false;
}

static const struct pp_link *link_between(struct pp_module *self, struct pp_endpoint a,
                                          struct pp_endpoint b)
{
    const struct pp_link *link;
    for (size_t i = 0; (link = pp_link_at(self, a.sw, i)); i++)
        if (pp_same_endpoint(pp_near_end(link, a.sw), a) &&
            pp_same_endpoint(pp_far_end(link, a.sw), b))
            return link;
    return NULL;
}

static struct crossing *find_crossing(struct cadv *cadv, struct pp_endpoint from,
                                      struct pp_endpoint to)
{
    for (size_t i = 0; i < cadv->crossings.count; i++)
        if (pp_same_endpoint(cadv->crossings.items[i].from, from) &&
            pp_same_endpoint(cadv->crossings.items[i].to, to))
            return &cadv->crossings.items[i];
    return NULL;
}

/* NULL if there are too many. */
static struct crossing *note_crossing(struct cadv *cadv, struct pp_endpoint from,
                                      struct pp_endpoint to)
{
    if (!find_crossing(cadv, from, to) && cadv->crossings.count < MAX_CROSSINGS)
        pp_append(cadv->crossings, (struct crossing){from, to});
    struct crossing *crossing = find_crossing(cadv, from, to);
    if (crossing)
        crossing->round = cadv->round;
    return crossing;
}

static void drop_crossing(struct cadv *cadv, const struct crossing *crossing)
{
    if (crossing)
        pp_remove_at(cadv->crossings, (size_t)(crossing - cadv->crossings.items));
}

static void on_loop(struct pp_module *self, struct pp_endpoint from, struct pp_endpoint to)
{
    struct crossing *crossing = from.port < to.port ? note_crossing(self->state, from, to)
                                                    : note_crossing(self->state, to, from);
    pp_count(self, "looped-adverts");
    if (!crossing || crossing->warned)
        return;
    crossing->warned = true;
    pp_log(self, PP_LOG_WARNING,
           "ports %u and %u of %s are joined to each other; that link is not used",
           crossing->from.port, crossing->to.port, pp_dotted(pp_switch_get(self, to.sw)->address));
}

static void note_heard(struct pp_module *self, pp_link_id link)
{
    struct cadv *cadv = self->state;
    *pp_item(cadv->heard, link) = cadv->round;
}

/* A flood crosses most links one way only, and a link that works only that way would swallow
 * traffic. So a link that is not up must carry an advert back before it counts. */
static void on_crossing(struct pp_module *self, struct pp_endpoint from, struct pp_endpoint to)
{
    struct cadv *cadv = self->state;
    const struct pp_link *link = link_between(self, from, to);
    const struct crossing *back = find_crossing(cadv, to, from);
    if (link && link->up) {
        note_heard(self, link->id);
    } else if (back) {
        drop_crossing(cadv, back);
        drop_crossing(cadv, find_crossing(cadv, from, to));
        note_heard(self, pp_link_seen(self, from, to));
    } else if (note_crossing(cadv, from, to)) {
        send_probe(self, to);
    }
}

void discovery_on_packet_in(struct pp_module *self, const struct pp_event *event)
{
    struct pp_advert advert;
    if (!pp_advert_read(event->data, event->length, &advert))
        return;
    if (!is_recent_token(self->state, advert.token)) {
        pp_count(self, "foreign-adverts");
        return;
    }
    pp_count(self, "reports");
    const struct pp_switch *sender = pp_switch_find(self, advert.sender);
    if (!sender || sender->state == PP_SWITCH_LOST ||
        !pp_port_get(self, sender->id, advert.sender_port) ||
        !pp_port_get(self, event->sw, event->port))
        return;
    struct pp_endpoint from = {sender->id, advert.sender_port};
    struct pp_endpoint to = {event->sw, event->port};
    if (from.sw == to.sw)
        on_loop(self, from, to);
    else
        on_crossing(self, from, to);
}

void discovery_on_link_up(struct pp_module *self, const struct pp_event *event)
{
    note_heard(self, event->link);
}

/* A missed round may be the fault of a link upstream, so the link is asked directly first. Floods
 * may never cross between two neighbours on a shared segment, so those are asked even when down. */
void discovery_review(struct pp_module *self)
{
    struct cadv *cadv = self->state;
    const struct pp_link *link;
    for (size_t i = 0; (link = pp_link_at(self, 0, i)); i++) {
        uint64_t missed = cadv->round - *pp_item(cadv->heard, link->id);
        if (link->up && missed >= SILENT_ROUNDS) {
            pp_link_silent(self, link->id);
        } else if (link->up ? missed > 0 : link->shared) {
            send_probe(self, link->a);
            send_probe(self, link->b);
        }
    }
    for (size_t i = cadv->crossings.count; i-- > 0;)
        if (cadv->round - cadv->crossings.items[i].round >= SILENT_ROUNDS)
            pp_remove_at(cadv->crossings, i);
}
