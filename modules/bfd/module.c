/* bfd: finds dead links with Bidirectional Forwarding Detection (RFC 5880).
 *
 * Open vSwitch runs BFD itself. While a port's session is down, the switch counts the port as dead,
 * and graphs take their alternatives with no help from the controller. This module turns BFD on at
 * both ends of each link, through each switch's database (ports.c), in an order that loses no
 * packet while a session starts (session.c). It then passes what the switches report on to the
 * host, so that routes can be renewed.
 *
 * Unless the configuration fixes it, each link gets the shortest detection time that it can hold
 * (tuning.c), by the evidence of two more sessions that steer nothing. Those run on patch ports
 * (pairs.c). So does the link's own session where its port has several neighbours, as on a radio
 * sector; a flow then asks that session about that neighbour alone (seats.c). */
#include "ends.h"
#include "lessons.h"
#include "ports.h"
#include "seats.h"
#include "session.h"
#include "tuning.h"

#include <periplus/detector.h>
#include <periplus/domains.h>
#include <periplus/packet.h>

static void review_switch(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_link *link;
    for (size_t i = 0; (link = pp_link_at(self, event->sw, i)); i++) {
        session_of(self, link->id)->tuning.news = true;
        session_review(self, link);
    }
}

static void on_switch_change(struct pp_module *self, const struct pp_event *event)
{
    review_switch(self, event);
    ports_declare(self, event->sw);
}

/* If the flows turn out to be the same, no confirmation will come for those that await one. */
static void on_ports_outdated(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_link *link;

    ports_declare_now(self, event->sw);
    for (size_t i = 0; (link = pp_link_at(self, event->sw, i)); i++)
        if (session_of(self, link->id)->state == SESSION_PREPARING ||
            session_of(self, link->id)->handing_over)
            session_review(self, link);
}

static void on_connected(struct pp_module *self, const struct pp_event *event)
{
    seats_read_back(self, event->sw);
    on_switch_change(self, event);
}

/* A shared port's flows depend on whether the port itself reads as live. */
static void on_port_changed(struct pp_module *self, const struct pp_event *event)
{
    review_switch(self, event);
    if (state_of(self, event->sw)->seats.count)
        ports_declare(self, event->sw);
}

static void on_lost(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_link *link;

    for (size_t i = 0; (link = pp_link_at(self, event->sw, i)); i++)
        session_reset(self, link);
    on_switch_change(self, event);
}

static void on_link_change(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_link *link = pp_link_get(self, event->link);
    if (link)
        session_review(self, link);
}

/* Its detect-ms may be another. */
static void on_link_changed(struct pp_module *self, const struct pp_event *event)
{
    const struct pp_link *link = pp_link_get(self, event->link);

    on_link_change(self, event);
    if (link && session_of(self, link->id)->state != SESSION_WAITING) {
        ports_declare(self, link->a.sw);
        ports_declare(self, link->b.sw);
    }
}

static void declare_everywhere(struct pp_module *self)
{
    for (pp_switch_id sw = 1; sw <= pp_switch_count(self); sw++)
        ports_declare(self, sw);
}

static void on_neighbour_removed(struct pp_module *self, const struct pp_event *event)
{
    ports_declare(self, event->sw);
}

static void on_borders_changed(struct pp_module *self, const struct pp_event *event)
{
    if (event->sw)
        ports_declare(self, event->sw);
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
        pp_reply_text(self, reply, "state", session_describe(self, link));
        pp_reply_text(self, reply, "tuning", tuning_describe(self, link));
        pp_reply_close(self, reply);
    }
}

static bool start(struct pp_module *self)
{
    struct bfd *bfd = self->state;

    bfd->deadlines = pp_timer_new(self, sessions_on_deadline, NULL);
    bfd->tick = pp_timer_new(self, sessions_on_tick, NULL);
    bfd->save = pp_timer_new(self, lessons_save, NULL);
    pp_timer_start(self, bfd->tick, 0);
    lessons_load(self);
    pp_settings_watch(self, BFD_COLUMN);
    pp_settings_watch(self, STATUS_COLUMN);
    pp_subscribe(self, PORTS_OUTDATED, on_ports_outdated);
    pp_subscribe(self, PP_EVENT_SWITCH_CONNECTED, on_connected);
    pp_subscribe(self, PP_EVENT_SETTINGS_CHANGED, on_switch_change);
    pp_subscribe(self, PP_EVENT_SWITCH_LOST, on_lost);
    pp_subscribe(self, PP_EVENT_PORT_CHANGED, on_port_changed);
    pp_subscribe(self, PP_EVENT_FLOWS_CONFIRMED, review_switch);
    pp_subscribe(self, PP_EVENT_LINK_UP, on_link_change);
    pp_subscribe(self, PP_EVENT_LINK_DOWN, on_link_change);
    pp_subscribe(self, PP_EVENT_LINK_CHANGED, on_link_changed);
    pp_subscribe(self, PP_EVENT_NEIGHBOUR_REMOVED, on_neighbour_removed);
    pp_subscribe(self, PP_EVENT_BORDERS_CHANGED, on_borders_changed);
    pp_command(self, "bfd", command_bfd);
    return true;
}

static void stop(struct pp_module *self)
{
    struct bfd *bfd = self->state;
    lessons_save(self, NULL);
    free(bfd->lessons.items);
    free(bfd->sessions.items);
    for (size_t i = 0; i < bfd->switches.count; i++)
        free(bfd->switches.items[i].seats.items);
    free(bfd->switches.items);
}

/* The longest of any link. */
static uint32_t detection_ms(struct pp_module *self)
{
    const struct bfd *bfd = self->state;
    struct timers usual = tuning_timers(self, NULL);
    uint32_t usual_ms =
        usual.interval_ms * (usual.multiplier ? usual.multiplier : DEFAULT_MULTIPLIER);

    return usual_ms > bfd->longest_ms ? usual_ms : bfd->longest_ms;
}

static uint32_t neighbour_detection_ms(struct pp_module *self, const struct pp_neighbour *neighbour)
{
    const struct pp_link *link = pp_link_get(self, neighbour->link);
    struct pp_endpoint near = neighbour->near;

    if (link && old_one_steers(session_of(self, link->id)))
        return timers_detection_ms(tuning_timers(self, link));
    if (link ? session_of(self, link->id)->state != SESSION_WATCHING
             : !pp_port_get(self, near.sw, near.port) || !port_session_is_up(self, near))
        return 0;
    return timers_detection_ms(interface_timers(
        self, link ? end_interface(self, link, near.sw, ROLE_LIVE) : interface_of(self, near)));
}

static const struct pp_option options[] = {
    /* With none, it reads as 0, and each link is tuned. */
    {"interval-ms", PP_OPTION_INT, .min = 1, .max = 60000},
    {"packets-per-port", PP_OPTION_INT, .min = 100, .max = 100000, .default_int = 500},
    {0},
};
static const struct pp_detector detector = {sizeof detector, detection_ms, .two_ended = true,
                                            neighbour_detection_ms};
static const struct pp_service provides[] = {{PP_SERVICE_DETECTOR, PP_DETECTOR_VERSION, &detector},
                                             {0}};

PP_MODULE(.name = "bfd", .summary = "Finds dead links by BFD", .options = options,
          .provides = provides, .state_size = sizeof(struct bfd), .start = start,
          .reconfigure = declare_everywhere, .stop = stop);
