#include "session.h"

#include "addresses.h"
#include "ends.h"
#include "ports.h"
#include "seats.h"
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

typedef bool end_test(struct pp_module *self, const struct pp_link *link, pp_switch_id sw);

static bool both_ends(struct pp_module *self, const struct pp_link *link, end_test *test)
{
    return test(self, link, link->a.sw) && test(self, link, link->b.sw);
}

static bool are_connected(struct pp_module *self, const struct pp_link *link)
{
    return pp_switch_get(self, link->a.sw)->state != PP_SWITCH_LOST &&
           pp_switch_get(self, link->b.sw)->state != PP_SWITCH_LOST;
}

static bool have_databases(struct pp_module *self, const struct pp_link *link)
{
    return pp_settings_known(self, link->a.sw) && pp_settings_known(self, link->b.sw);
}

/* A switch may come back from a restart with an empty database. */
static bool may_have_session(struct pp_module *self, const struct pp_link *link, pp_switch_id sw)
{
    return !pp_settings_known(self, sw) ||
           interface_get(self, end_interface(self, link, sw, ROLE_LIVE), "enable");
}

static bool has_stopped(struct pp_module *self, const struct pp_link *link, pp_switch_id sw)
{
    return !may_have_session(self, link, sw) && end_is_live(self, link, sw);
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

    if (!are_connected(self, link))
        return SESSION_WAITING;
    if (state == SESSION_WATCHING)
        return both_ends(self, link, may_have_session) ? state : SESSION_WAITING;
    if (!link->up || !have_databases(self, link))
        return SESSION_WAITING;
    switch (state) {
    case SESSION_STOPPING:
        return overdue || both_ends(self, link, has_stopped) ? SESSION_OFF : state;
    case SESSION_OFF:
        return overdue ? SESSION_PREPARING : state;
    case SESSION_PREPARING:
    case SESSION_STARTING:
        if (both_ends(self, link, end_is_up))
            return SESSION_WATCHING;
        if (overdue)
            return SESSION_STOPPING;
        return both_ends(self, link, ports_confirmed) ? SESSION_STARTING : state;
    default:
        return both_ends(self, link, end_is_up) ? SESSION_WATCHING : SESSION_PREPARING;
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
    session->addressing = state == SESSION_WATCHING && !session->patched
                              ? addresses_first_step(self, link)
                              : ADDRESSING_DONE;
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
                    pp_switch_title(pp_switch_get(
                        self, pp_settings_known(self, link->a.sw) ? link->b.sw : link->a.sw)));
        session->warned = true;
    }
    if (!link->up || session->warned)
        session->deadline_ms = 0;
    else if (!session->deadline_ms)
        session->deadline_ms = pp_now_ms(self) + UINT64_C(2) * STEP_MS;
}

/* Moves the session to patch ports when its port becomes shared, and back. */
static void follow_sharing(struct pp_module *self, const struct pp_link *link)
{
    struct session *session = session_of(self, link->id);
    bool patched = link->shared || seats_expect_others(self, link);

    if (patched != session->patched || session->state == SESSION_WAITING)
        seats_take(self, link, patched);
    if (patched == session->patched)
        return;
    session->patched = patched;
    session->handing_over = session->state == SESSION_WATCHING && !session->handing_over;
    enter(self, link, SESSION_WAITING);
}

/* The old session goes once neither switch asks it, or when there will be no new one soon. */
static void finish_handover(struct pp_module *self, const struct pp_link *link)
{
    struct session *session = session_of(self, link->id);

    if (!session->handing_over ||
        !(session->state == SESSION_WATCHING
              ? both_ends(self, link, ports_confirmed)
              : session->state == SESSION_WAITING || session->state == SESSION_OFF))
        return;
    session->handing_over = false;
    ports_declare(self, link->a.sw);
    ports_declare(self, link->b.sw);
}

void session_review(struct pp_module *self, const struct pp_link *link)
{
    follow_sharing(self, link);
    for (enum session_state next;
         (next = next_state(self, link)) != session_of(self, link->id)->state;)
        enter(self, link, next);
    finish_handover(self, link);
    if (session_of(self, link->id)->state == SESSION_WAITING)
        review_waiting(self, link);
    watch_deadline(self, session_of(self, link->id)->deadline_ms);

    bool watching = session_is_believed(session_of(self, link->id));
    bool live = both_ends(self, link, end_is_live);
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
        /* The other neighbours that it expects may never come. */
        if (session_of(self, link->id)->patched && !link->shared)
            session_review(self, link);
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
    case SESSION_STOPPING:
    case SESSION_OFF:
        return "off: its session does not come up";
    case SESSION_WAITING:
        return link->up ? "waiting for a switch's database" : "waiting for the link";
    case SESSION_WATCHING:
        return both_ends(self, link, end_is_live) ? "up" : "down";
    default:
        return "starting";
    }
}
