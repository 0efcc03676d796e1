#include "borders.h"

#include "switches.h"

enum {
    BORDERS_PER_PORT = 16,
    SILENT_PERIODS = 3,
    /* A border that flaps stays out of use, and so moves no flows. */
    STEADY_MS = 2000,
    GREETING_MS = 250,
    CONFIRM_WITHIN_MS = 15000,
};

static void greet(struct pp_module *self, struct pp_endpoint from)
{
    struct pp_module *provider;
    const struct pp_adverts *adverts = pp_service(self, PP_SERVICE_ADVERTS, &provider);

    if (PP_HAS(adverts, greet))
        adverts->greet(provider, from);
}

static void announce(struct pp_module *self, pp_switch_id sw)
{
    pp_publish(self, .topic = PP_EVENT_BORDERS_CHANGED, .sw = sw);
}

static bool is_plausible(struct pp_module *self, const struct pp_advert *advert)
{
    const struct pp_site *site = pp_site(self);

    return pp_site_contains(site, advert->domain) && pp_site_contains(site, advert->sender) &&
           advert->domain != site->address && !switches_include(self, advert->domain) &&
           !switches_include(self, advert->sender);
}

static bool has_room(struct pp_module *self, struct pp_endpoint at, size_t on_port, uint32_t root)
{
    const struct domains *domains = self->state;
    bool room = on_port < BORDERS_PER_PORT && domains->borders.count < MAX_BORDERS &&
                (peer_domain_at(self, root) || domains->neighbours.count < MAX_DOMAINS - 1);

    if (!room)
        pp_complain(self, "borders-refused",
                    "a border at %s is refused, since there are too many; look for forged "
                    "C-Advs there",
                    pp_end_title(self, at));
    return room;
}

static void add(struct pp_module *self, struct pp_endpoint at, const struct pp_advert *advert)
{
    struct domains *domains = self->state;
    struct border border = {{sizeof border.view, at, advert->domain, advert->sender,
                             advert->sender_port, advert->sender_mac},
                            pp_now_ms(self),
                            pp_now_ms(self)};

    pp_append(domains->borders, pp_duplicate(&border, sizeof border));
    if (!peer_domain_at(self, advert->domain)) {
        pp_append(domains->neighbours, (struct peer_domain){advert->domain, pp_now_ms(self)});
        pp_peer_want(self, advert->domain, true);
    }
    announce(self, at.sw);
    /* So that the other side need not wait for a round. */
    greet(self, at);
}

bool borders_hear(struct pp_module *self, struct pp_endpoint at, const struct pp_advert *advert)
{
    const struct domains *domains = self->state;
    size_t on_port = 0;

    if (!pp_port_get(self, at.sw, at.port) || !is_plausible(self, advert))
        return false;
    for (size_t i = 0; i < domains->borders.count; i++) {
        struct border *border = domains->borders.items[i];
        if (!pp_same_endpoint(border->view.near, at))
            continue;
        on_port++;
        if (border->view.domain == advert->domain && border->view.far_address == advert->sender &&
            border->view.far_port == advert->sender_port &&
            border->view.far_mac == advert->sender_mac) {
            border->heard_ms = pp_now_ms(self);
            return false;
        }
    }
    if (!has_room(self, at, on_port, advert->domain))
        return false;
    add(self, at, advert);
    return true;
}

/* The same border, as the other controller reports it; or NULL. */
static const struct crossing *far_view(struct pp_module *self, const struct pp_border *border)
{
    const struct report *report = &peer_domain_at(self, border->domain)->report;
    uint32_t near = pp_switch_get(self, border->near.sw)->address;

    for (size_t i = 0; i < report->crossings.count; i++) {
        const struct crossing *crossing = &report->crossings.items[i];
        if (crossing->near == border->far_address && crossing->near_port == border->far_port &&
            crossing->far == near && crossing->far_port == border->near.port)
            return crossing;
    }
    return NULL;
}

/* A switch that has changed its domain has two borders here for a moment, and is one neighbour. */
static bool has_other_neighbour(struct pp_module *self, const struct pp_border *border)
{
    const struct domains *domains = self->state;
    const struct pp_neighbour *neighbour;

    for (size_t i = 0; (neighbour = pp_neighbour_at(self, border->near, i)); i++)
        if (neighbour->up && neighbour->address != border->far_address)
            return true;
    for (size_t i = 0; i < domains->borders.count; i++) {
        const struct pp_border *other = &domains->borders.items[i]->view;
        if (other->confirmed && pp_same_endpoint(other->near, border->near) &&
            other->far_address != border->far_address)
            return true;
    }
    return false;
}

bool borders_have_two_ended_detector(struct pp_module *self)
{
    struct pp_detector detector;
    struct pp_module *provider;

    for (size_t i = 0; pp_detector_at(self, i, &detector, &provider); i++)
        if (detector.two_ended)
            return true;
    return false;
}

static void judge(struct pp_module *self, struct border *border)
{
    struct pp_border *view = &border->view;
    const struct pp_border before = *view;
    const struct crossing *far = far_view(self, view);

    if (!pp_port_get(self, view->near.sw, view->near.port)->live)
        border->steady_ms = pp_now_ms(self) + STEADY_MS;
    border->working = pp_now_ms(self) >= border->steady_ms;
    border->crowded = has_other_neighbour(self, view);
    border->up = far && far->working && border->working;
    border->far_hops = far ? far->hops : NO_PATH;
    view->confirmed = far != NULL;
    view->shared = far && (far->crowded || border->crowded);
    view->paired = far && !view->shared && borders_have_two_ended_detector(self) &&
                   peer_domain_at(self, view->domain)->report.two_ended;
    if (view->confirmed != before.confirmed || view->shared != before.shared ||
        view->paired != before.paired)
        announce(self, view->near.sw);
    if (far)
        border->found_ms = pp_now_ms(self);
    else if (pp_now_ms(self) - border->found_ms >= CONFIRM_WITHIN_MS)
        pp_complain(self, "borders-unconfirmed",
                    "C-Advs at %s name a domain whose controller does not confirm them; they "
                    "may be forged, or the link may work one way only",
                    pp_end_title(self, view->near));
}

static bool is_gone(struct pp_module *self, const struct border *border)
{
    struct pp_endpoint near = border->view.near;

    return pp_switch_get(self, near.sw)->state == PP_SWITCH_LOST ||
           !pp_port_get(self, near.sw, near.port) ||
           pp_now_ms(self) - border->heard_ms >= SILENT_PERIODS * period_ms(self) ||
           switches_include(self, border->view.far_address) ||
           switches_include(self, border->view.domain);
}

/* The switches of a domain that has died look for another, and should not wait for a round. */
static void greet_the_silent(struct pp_module *self)
{
    struct domains *domains = self->state;
    uint64_t now = pp_now_ms(self);

    if (now - domains->greeted_ms < GREETING_MS)
        return;
    domains->greeted_ms = now;
    for (size_t i = 0; i < domains->borders.count; i++) {
        const struct border *border = domains->borders.items[i];
        if (border->view.confirmed && now - border->heard_ms > period_ms(self) + GREETING_MS)
            greet(self, border->view.near);
    }
}

static bool is_beside_shared_border(const struct domains *domains, const struct pp_link *link)
{
    for (size_t i = 0; i < domains->borders.count; i++) {
        const struct pp_border *border = &domains->borders.items[i]->view;
        if (border->shared &&
            (pp_same_endpoint(border->near, link->a) || pp_same_endpoint(border->near, link->b)))
            return true;
    }
    return false;
}

void borders_review(struct pp_module *self)
{
    struct domains *domains = self->state;
    const struct pp_link *link;

    for (size_t i = domains->borders.count; i-- > 0;) {
        struct border *border = domains->borders.items[i];
        if (!is_gone(self, border))
            continue;
        announce(self, border->view.near.sw);
        pp_remove_at(domains->borders, i);
        free(border);
    }
    for (size_t i = 0; i < domains->borders.count; i++)
        judge(self, domains->borders.items[i]);
    for (size_t i = 0; (link = pp_link_at(self, 0, i)); i++)
        pp_link_share(self, link->id, is_beside_shared_border(domains, link));
    greet_the_silent(self);
}
