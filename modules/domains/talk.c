#include "talk.h"

#include "borders.h"
#include "moves.h"
#include "switches.h"
#include "ways.h"

enum {
    /* When switches move, the old borders may all go just before the new ones are heard. */
    LINGER_MS = 3000,
    /* A report outlives its connection, so that a restart moves no path. But not for long: what it
     * confirms may have come to work one way only, and so be the very cause. */
    REPORT_LIFE_MS = 5000,
};

static void add_crossings(struct pp_module *self, uint32_t root, struct report *report)
{
    const struct domains *domains = self->state;

    for (size_t i = 0; i < domains->borders.count; i++) {
        const struct border *border = domains->borders.items[i];
        struct pp_endpoint near = border->view.near;
        if (border->view.domain == root)
            pp_append(report->crossings,
                      (struct crossing){pp_switch_get(self, near.sw)->address,
                                        border->view.far_address, near.port, border->view.far_port,
                                        own_switch_of(self, near.sw)->hops, border->working,
                                        border->crowded});
    }
}

static void append_all(address_list *list, const address_list *more)
{
    for (size_t i = 0; i < more->count; i++)
        pp_append(*list, more->items[i]);
}

static void add_routes(struct pp_module *self, uint32_t root, struct report *report)
{
    const struct domains *domains = self->state;
    struct route own = {.switches = switches_managed(self)};

    pp_append(own.path, own_root(self));
    pp_append(report->routes, own);
    for (size_t i = 0; i < domains->ways.count; i++) {
        const struct way *way = &domains->ways.items[i];
        const struct route *heard = ways_route(self, way);
        if (!heard || list_has(&heard->path, root) || way->cost > UINT32_MAX)
            continue;
        struct route route = {(uint32_t)way->cost};
        pp_append(route.path, own_root(self));
        append_all(&route.path, &heard->path);
        append_all(&route.switches, &heard->switches);
        pp_append(report->routes, route);
    }
}

static void tell(struct pp_module *self, struct peer_domain *neighbour)
{
    const struct domains *domains = self->state;
    struct report report = {domains->leaving, borders_have_two_ended_detector(self)};

    add_crossings(self, neighbour->root, &report);
    add_routes(self, neighbour->root, &report);
    byte_list message = report_write(&report);
    if (message.count != neighbour->told.count ||
        memcmp(message.items, neighbour->told.items, message.count) != 0)
        pp_peer_send(self, neighbour->root, message.items, message.count);
    free(neighbour->told.items);
    neighbour->told = message;
    report_free(&report);
}

void talk_forget(struct peer_domain *neighbour)
{
    report_free(&neighbour->report);
    free(neighbour->told.items);
}

static bool has_border(const struct domains *domains, uint32_t root)
{
    for (size_t i = 0; i < domains->borders.count; i++)
        if (domains->borders.items[i]->view.domain == root)
            return true;
    return false;
}

void talk_review(struct pp_module *self)
{
    struct domains *domains = self->state;

    for (size_t i = domains->neighbours.count; i-- > 0;) {
        struct peer_domain *neighbour = &domains->neighbours.items[i];
        if (has_border(domains, neighbour->root))
            neighbour->bordered_ms = pp_now_ms(self);
        if (pp_now_ms(self) - neighbour->bordered_ms >= LINGER_MS) {
            pp_peer_want(self, neighbour->root, false);
            talk_forget(neighbour);
            pp_remove_at(domains->neighbours, i);
        } else if (neighbour->connected) {
            neighbour->connected_ms = pp_now_ms(self);
            tell(self, neighbour);
        } else if (pp_now_ms(self) - neighbour->connected_ms >= REPORT_LIFE_MS) {
            report_free(&neighbour->report);
        }
    }
}

void talk_rebalance(struct pp_module *self, uint64_t request)
{
    struct domains *domains = self->state;

    for (size_t i = 0; i < REQUESTS_KEPT && i < domains->requests_seen; i++)
        if (domains->requests[i] == request)
            return;
    domains->requests[domains->requests_seen++ % REQUESTS_KEPT] = request;
    moves_begin_rebalancing(self);
    byte_list message = rebalance_write(request);
    for (size_t i = 0; i < domains->neighbours.count; i++)
        pp_peer_send(self, domains->neighbours.items[i].root, message.items, message.count);
    free(message.items);
}

static void take_report(struct pp_module *self, struct peer_domain *neighbour,
                        struct pp_cursor body)
{
    struct report report;

    if (report_read(body, &report)) {
        report_free(&neighbour->report);
        neighbour->report = report;
        return;
    }
    report_free(&report);
    pp_complain(self, "reports-malformed", "the controller at %s sent a malformed report",
                pp_dotted(neighbour->root));
}

static void on_message(struct pp_module *self, struct peer_domain *neighbour, struct pp_cursor body)
{
    enum message_kind kind = message_read_kind(&body);

    if (kind == MESSAGE_REPORT)
        take_report(self, neighbour, body);
    else if (kind == MESSAGE_REBALANCE && body.left >= sizeof(uint64_t))
        talk_rebalance(self, pp_read(&body, sizeof(uint64_t)));
}

void talk_on_peer(struct pp_module *self, const struct pp_event *event)
{
    struct peer_domain *neighbour = peer_domain_at(self, event->address);

    if (!neighbour)
        return;
    neighbour->connected = strcmp(event->topic, PP_EVENT_PEER_LOST) != 0;
    if (!strcmp(event->topic, PP_EVENT_PEER_MESSAGE))
        on_message(self, neighbour, pp_cursor_over(event->data, event->length));
    else
        neighbour->told.count = 0;
}
