/* bfd: turns BFD on at both ends of each link. The switches act on it by themselves; this module
 * also passes their reports on to the controller. */
#include "ports.h"

#include <periplus/detector.h>
#include <periplus/domains.h>
#include <periplus/packet.h>

typedef bool end_test(struct pp_module *self, struct pp_endpoint end);

static bool both_ends(struct pp_module *self, const struct pp_link *link, end_test *test)
{
    return test(self, link->a) && test(self, link->b);
}

static bool is_connected(struct pp_module *self, struct pp_endpoint end)
{
    return pp_switch_get(self, end.sw)->state != PP_SWITCH_LOST;
}

static bool has_database(struct pp_module *self, struct pp_endpoint end)
{
    return pp_settings_known(self, end.sw);
}

static bool is_vouched_for(struct pp_module *self, struct pp_endpoint end)
{
    return ports_vouching_confirmed(self, end.sw);
}

static bool is_live(struct pp_module *self, struct pp_endpoint end)
{
    return pp_port_get(self, end.sw, end.port)->live;
}

/* A switch may come back from a restart with an empty database. */
static bool may_have_session(struct pp_module *self, struct pp_endpoint end)
{
    return !has_database(self, end) ||
           pp_setting_get(self, end.sw, pp_port_get(self, end.sw, end.port)->name, BFD_COLUMN,
                          "enable");
}

static enum phase next_phase(struct pp_module *self, const struct pp_link *link)
{
    enum phase phase = *phase_of(self, link->id);
    if (link->shared)
        return PHASE_SHARED;
    if (!both_ends(self, link, is_connected))
        return PHASE_WAITING;
    if (phase == PHASE_BELIEVED)
        return both_ends(self, link, may_have_session) ? phase : PHASE_WAITING;
    if (!link->up || !both_ends(self, link, has_database))
        return PHASE_WAITING;
    if (both_ends(self, link, port_session_is_up))
        return PHASE_BELIEVED;
    if (phase == PHASE_STARTING ||
        (phase == PHASE_VOUCHING && both_ends(self, link, is_vouched_for)))
        return PHASE_STARTING;
    return PHASE_VOUCHING;
}

static void review_link(struct pp_module *self, const struct pp_link *link)
{
    for (enum phase next; (next = next_phase(self, link)) != *phase_of(self, link->id);) {
        *phase_of(self, link->id) = next;
        ports_declare(self, link->a.sw);
        ports_declare(self, link->b.sw);
    }
    bool believed = *phase_of(self, link->id) == PHASE_BELIEVED;
    bool live = both_ends(self, link, is_live);
    pp_link_fault(self, link->id, believed && !live ? "BFD is down" : NULL);
    /* A C-Adv is better proof, since it shows that the far switch has flows as well. */
    if (believed && live && !link->up && !pp_has_adverts(self))
        pp_link_seen(self, link->a, link->b);
}

static void on_switch_news(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_link *link;
    for (size_t i = 0; (link = pp_link_at(self, event->sw, i)); i++)
        review_link(self, link);
}

static void on_switch_change(struct pp_module *self, const struct pp_event *event)
{
    on_switch_news(self, event);
    ports_declare(self, event->sw);
}

/* The switch may be back already, but what it said in its last session no longer counts. */
static void on_lost(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_link *link;
    for (size_t i = 0; (link = pp_link_at(self, event->sw, i)); i++) {
        *phase_of(self, link->id) = PHASE_WAITING;
        ports_declare(self, pp_far_end(link, event->sw).sw);
    }
    on_switch_change(self, event);
}

static void on_link_news(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_link *link = pp_link_get(self, event->link);
    if (link)
        review_link(self, link);
}

static void declare_everywhere(struct pp_module *self)
{
    for (pp_switch_id sw = 1; sw <= pp_switch_count(self); sw++)
        ports_declare(self, sw);
}

static void on_link_removed(struct pp_module *self, const struct pp_event *event)
{
    enum phase phase = *phase_of(self, event->link);
    if (phase == PHASE_VOUCHING || phase == PHASE_STARTING)
        declare_everywhere(self);
}

static void on_borders_changed(struct pp_module *self, const struct pp_event *event)
{
    if (event->sw)
        ports_declare(self, event->sw);
}

static const char *state_of(struct pp_module *self, const struct pp_link *link)
{
    switch (*phase_of(self, link->id)) {
    case PHASE_SHARED:
        return "off: the segment is shared";
    case PHASE_WAITING:
        return link->up ? "waiting for a switch's database" : "waiting for the link";
    case PHASE_BELIEVED:
        return both_ends(self, link, is_live) ? "up" : "down";
    default:
        return "starting";
    }
}

static void put_end(struct pp_module *self, struct pp_reply *reply, const char *key,
                    struct pp_endpoint end)
{
    char text[64];
    snprintf(text, sizeof text, "%s:%s", pp_dotted(pp_switch_get(self, end.sw)->address),
             pp_port_get(self, end.sw, end.port)->name);
    pp_reply_text(self, reply, key, text);
}

static void command_bfd(struct pp_module *self, const char *const *arguments, size_t count,
                        struct pp_reply *reply)
{
    const struct pp_link *link;
    if (count)
        pp_reply_error(self, reply, "%s is not expected; bfd takes no arguments", arguments[0]);
    pp_reply_array(self, reply, NULL);
    for (size_t i = 0; (link = pp_link_at(self, 0, i)); i++) {
        pp_reply_object(self, reply, NULL);
        put_end(self, reply, "a", link->a);
        put_end(self, reply, "b", link->b);
        pp_reply_text(self, reply, "state", state_of(self, link));
        pp_reply_close(self, reply);
    }
}

static bool start(struct pp_module *self)
{
    pp_settings_watch(self, BFD_COLUMN);
    pp_settings_watch(self, STATUS_COLUMN);
    pp_subscribe(self, PP_EVENT_SWITCH_CONNECTED, on_switch_change);
    pp_subscribe(self, PP_EVENT_SETTINGS_CHANGED, on_switch_change);
    pp_subscribe(self, PP_EVENT_SWITCH_LOST, on_lost);
    pp_subscribe(self, PP_EVENT_PORT_CHANGED, on_switch_news);
    pp_subscribe(self, PP_EVENT_FLOWS_CONFIRMED, on_switch_news);
    pp_subscribe(self, PP_EVENT_LINK_UP, on_link_news);
    pp_subscribe(self, PP_EVENT_LINK_DOWN, on_link_news);
    pp_subscribe(self, PP_EVENT_LINK_CHANGED, on_link_news);
    pp_subscribe(self, PP_EVENT_LINK_REMOVED, on_link_removed);
    pp_subscribe(self, PP_EVENT_BORDERS_CHANGED, on_borders_changed);
    pp_command(self, "bfd", command_bfd);
    return true;
}

static void stop(struct pp_module *self)
{
    struct bfd *bfd = self->state;
    free(bfd->phases.items);
    free(bfd->vouchings.items);
}

static uint32_t detection_ms(struct pp_module *self)
{
    return DETECTION_MULTIPLIER * (uint32_t)pp_option_int(self, "interval-ms");
}

static const struct pp_option options[] = {
    {"interval-ms", PP_OPTION_INT, .min = 1, .max = 60000, .default_int = 10},
    {0},
};
static const struct pp_detector detector = {sizeof detector, detection_ms, .two_ended = true};
static const struct pp_service provides[] = {{PP_SERVICE_DETECTOR, PP_DETECTOR_VERSION, &detector},
                                             {0}};

PP_MODULE(.name = "bfd", .summary = "Finds dead links by BFD", .options = options,
          .provides = provides, .state_size = sizeof(struct bfd), .start = start,
          .reconfigure = declare_everywhere, .stop = stop);
