#include "session.h"

#include "addresses.h"
#include "ports.h"
#include "tuning.h"

#include <periplus/detector.h>

enum {
    /* Until it is up, a session sends a packet a second, or fewer if its interval is longer. It
     * needs three, and then each switch's database must report it. */
    STEP_MS = 15000,
    STEP_ROUND_TRIPS = 3,
    STARTING_INTERVALS = 6,
    FIRST_RETRY_MS = 300000,
    MOST_DOUBLINGS = 4,
    /* Deadlines that fall this close together cost one look at all the links. */
    GATHER_MS = 250,
    TICK_MS = 500,
};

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

static bool has_override(struct pp_module *self, struct pp_endpoint end)
{
    return ports_override_confirmed(self, end.sw);
}

static bool is_live(struct pp_module *self, struct pp_endpoint end)
{
    return pp_port_get(self, end.sw, end.port)->live;
}

/* A switch may come back from a restart with an empty database. */
static bool may_have_session(struct pp_module *self, struct pp_endpoint end)
{
    return !has_database(self, end) || interface_get(self, interface_of(self, end), "enable");
}

static bool has_stopped(struct pp_module *self, struct pp_endpoint end)
{
    return !may_have_session(self, end) && is_live(self, end);
}

static bool is_overdue(struct pp_module *self, const struct session *session)
{
    return session->deadline_ms && pp_now_ms(self) >= session->deadline_ms;
}

static enum session_state next_state(struct pp_module *self, const struct pp_link *link)
{
    const struct session *session = session_of(self, link->id);
    enum session_state state = session->state;
    bool overdue = is_overdue(self, session);

    if (link->shared)
        return SESSION_SHARED;
    if (!both_ends(self, link, is_connected))
        return SESSION_WAITING;
    if (state == SESSION_WATCHING)
        return both_ends(self, link, may_have_session) ? state : SESSION_WAITING;
    if (!link->up || !both_ends(self, link, has_database))
        return SESSION_WAITING;
    switch (state) {
    case SESSION_STOPPING:
        return overdue || both_ends(self, link, has_stopped) ? SESSION_OFF : state;
    case SESSION_OFF:
        return overdue ? SESSION_PREPARING : state;
    case SESSION_PREPARING:
    case SESSION_STARTING:
        if (both_ends(self, link, port_session_is_up))
            return SESSION_WATCHING;
        if (overdue)
            return SESSION_STOPPING;
        return both_ends(self, link, has_override) ? SESSION_STARTING : state;
    default:
        return both_ends(self, link, port_session_is_up) ? SESSION_WATCHING : SESSION_PREPARING;
    }
}

/* How long the session may stay in its state; 0 for as long as the network does not change. */
static uint64_t time_allowed_ms(struct pp_module *self, const struct pp_link *link)
{
    const struct session *session = session_of(self, link->id);
    uint64_t step_ms =
        STEP_MS + STEP_ROUND_TRIPS * ((uint64_t)pp_switch_get(self, link->a.sw)->round_trip_ms +
                                      pp_switch_get(self, link->b.sw)->round_trip_ms);
    unsigned doublings = session->failed_starts - 1;

    switch (session->state) {
    case SESSION_PREPARING:
    case SESSION_STOPPING:
        return step_ms;
    case SESSION_STARTING:
        return step_ms + STARTING_INTERVALS * (uint64_t)tuning_timers(self, link).interval_ms;
    case SESSION_OFF:
        return (uint64_t)FIRST_RETRY_MS
               << (doublings < MOST_DOUBLINGS ? doublings : MOST_DOUBLINGS);
    default:
        return 0;
    }
}

static void watch_deadline(struct pp_module *self, uint64_t deadline_ms)
{
    struct bfd *bfd = self->state;

    if (!deadline_ms || (bfd->next_deadline_ms && bfd->next_deadline_ms <= deadline_ms))
        return;
    bfd->next_deadline_ms = deadline_ms;
    pp_timer_start(self, bfd->deadlines,
                   (deadline_ms > pp_now_ms(self) ? deadline_ms - pp_now_ms(self) : 0) + GATHER_MS);
}

static void enter(struct pp_module *self, const struct pp_link *link, enum session_state state)
{
    struct session *session = session_of(self, link->id);

    if (state == SESSION_STOPPING)
        pp_complain(self, "starts-failed",
                    "BFD does not come up on link %s to %s, and is off there until a later try; %s",
                    pp_end_title(self, link->a), pp_end_title(self, link->b),
                    session->state == SESSION_STARTING
                        ? "check that the equipment on that link passes frames from any address"
                        : "a switch of it has not confirmed its flows");
    session->failed_starts =
        state == SESSION_WATCHING ? 0 : session->failed_starts + (state == SESSION_STOPPING);
    session->state = state;
    session->warned = false;
    session->addressing =
        state == SESSION_WATCHING ? addresses_first_step(self, link) : ADDRESSING_DONE;
    tuning_interrupt(&session->tuning);
    uint64_t allowed_ms = time_allowed_ms(self, link);
    session->deadline_ms = allowed_ms ? pp_now_ms(self) + allowed_ms : 0;
    ports_declare(self, link->a.sw);
    ports_declare(self, link->b.sw);
}

/* With its link up, only a database keeps a session waiting. The module can do nothing to hurry
 * that, so at the deadline it says so. */
static void review_waiting(struct pp_module *self, const struct pp_link *link)
{
    struct session *session = session_of(self, link->id);

    if (is_overdue(self, session) && link->up) {
        pp_complain(self, "databases-missing",
                    "BFD cannot start at %s, since its database has not connected; check that "
                    "firewalls let TCP port 6640 (OVSDB) through",
                    pp_switch_title(pp_switch_get(self, has_database(self, link->a) ? link->b.sw
                                                                                    : link->a.sw)));
        session->warned = true;
    }
    if (!link->up || session->warned)
        session->deadline_ms = 0;
    else if (!session->deadline_ms)
        session->deadline_ms = pp_now_ms(self) + UINT64_C(2) * STEP_MS;
}

void session_review(struct pp_module *self, const struct pp_link *link)
{
    for (enum session_state next;
         (next = next_state(self, link)) != session_of(self, link->id)->state;)
        enter(self, link, next);
    if (session_of(self, link->id)->state == SESSION_WAITING)
        review_waiting(self, link);
    watch_deadline(self, session_of(self, link->id)->deadline_ms);

    bool watching = session_of(self, link->id)->state == SESSION_WATCHING;
    bool live = both_ends(self, link, is_live);
    pp_link_fault(self, link->id, watching && !live ? "BFD is down" : NULL);
    /* A C-Adv is better proof, since it shows that the far switch has flows as well. */
    if (watching && live && !link->up && !pp_has_adverts(self))
        pp_link_seen(self, link->a, link->b);
}

void sessions_on_tick(struct pp_module *self, void *data)
{
    struct bfd *bfd = self->state;
    const struct pp_link *link;

    (void)data;
    bfd->longest_ms = 0;
    for (size_t i = 0; (link = pp_link_at(self, 0, i)); i++) {
        if (session_of(self, link->id)->state != SESSION_WATCHING)
            continue;
        bool readdressed = addresses_advance(self, link);
        if (tuning_review(self, link) || readdressed) {
            ports_declare(self, link->a.sw);
            ports_declare(self, link->b.sw);
        }
        uint32_t detection_ms = timers_detection_ms(tuning_timers(self, link));
        bfd->longest_ms = detection_ms > bfd->longest_ms ? detection_ms : bfd->longest_ms;
    }
    pp_timer_start(self, bfd->tick, TICK_MS);
}

void session_reset(struct pp_module *self, const struct pp_link *link)
{
    enter(self, link, SESSION_WAITING);
}

void sessions_on_deadline(struct pp_module *self, void *data)
{
    struct bfd *bfd = self->state;
    const struct pp_link *link;

    (void)data;
    bfd->next_deadline_ms = 0;
    for (size_t i = 0; (link = pp_link_at(self, 0, i)); i++) {
        if (is_overdue(self, session_of(self, link->id)))
            session_review(self, link);
        else
            watch_deadline(self, session_of(self, link->id)->deadline_ms);
    }
}

const char *session_describe(struct pp_module *self, const struct pp_link *link)
{
    switch (session_of(self, link->id)->state) {
    case SESSION_SHARED:
        return "off: the segment is shared";
    case SESSION_STOPPING:
    case SESSION_OFF:
        return "off: its session does not come up";
    case SESSION_WAITING:
        return link->up ? "waiting for a switch's database" : "waiting for the link";
    case SESSION_WATCHING:
        return both_ends(self, link, is_live) ? "up" : "down";
    default:
        return "starting";
    }
}
