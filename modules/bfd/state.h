/* What bfd remembers. */
#ifndef BFD_STATE_H
#define BFD_STATE_H

#include "timers.h"

#include <periplus/memory.h>
#include <periplus/module.h>

/* The states of a link's BFD session; session.c moves it between them. A port reads as dead from
 * the moment that BFD is turned on until its session is up, a second or so later. So from PREPARING
 * to STOPPING its switch has a flow that overrides this, and takes the port for live. */
enum session_state {
    SESSION_WAITING,   /* for the link, its switches or their databases */
    SESSION_PREPARING, /* for both switches to confirm the override */
    SESSION_STARTING,  /* BFD is on, and not yet up */
    SESSION_STOPPING,  /* it did not come up in time, and is being turned off */
    SESSION_WATCHING,  /* it has been up, so what it says is believed */
    SESSION_OFF,       /* until it is tried again */
};

/* tuning.c explains these. */
enum tuning_state {
    TUNING_NEW,
    TUNING_TRYING,   /* the trial session must hold for a while, to earn the goal */
    TUNING_GUARDING, /* it has, and goes on for longer, in case that was luck */
    TUNING_RESTING,  /* there is no trial session */
};

/* How often each of a link's three sessions has gone down, at both ends together. */
struct downs {
    uint64_t live, witness, trial;
};

struct tuning {
    enum tuning_state state;
    unsigned rung, goal;
    uint32_t least_interval_ms;             /* that its crowded port allows; or 0 */
    unsigned strikes;                       /* times that this trial has failed */
    unsigned rests, floor_failures, alarms; /* each makes the next trials longer */
    uint64_t deadline_ms, alarm_ms;
    bool timing;   /* the trial session is up with its timers, and the deadline is its end */
    bool counting; /* `downs` is known */
    bool witnessed;
    bool news; /* a database has changed since the last review */
    struct downs downs;
    uint64_t judge_ms; /* when to judge the downs that have come since; or 0 */
};

/* A running session moves to its aliases in these steps, so that each end accepts all that the
 * other may send. */
enum addressing {
    ADDRESSING_ACCEPTS_ANY,
    ADDRESSING_SENDS_TO_ALIAS,
    ADDRESSING_DONE,
};

/* What has been learned of a link, by names that outlive a restart. */
struct lesson {
    uint32_t addresses[2];
    uint64_t macs[2];
    unsigned rung, alarms;
};

struct session {
    enum session_state state;
    uint64_t deadline_ms; /* of that state; 0 if it has none */
    unsigned failed_starts;
    bool warned; /* that a database is missing */
    /* An interface has one session. So a link whose port has several neighbours is patched: its
     * session runs on a patch port, in a seat (seats.c). */
    bool patched;
    /* It has moved to or from patch ports, and the old one runs on until the new one steers. */
    bool handing_over;
    uint16_t seats[2]; /* at `a` and at `b`, while it has a session on patch ports */
    enum addressing addressing;
    unsigned addressing_ticks; /* for which both ends have held that step */
    struct tuning tuning;
};

/* The patch ports for one neighbour of a shared port. */
struct seat {
    uint16_t port;       /* 0 if the seat is free */
    uint64_t mac, alias; /* the neighbour's */
    pp_link_id link;     /* 0 if it was read back, and its link is not known yet */
    uint64_t kept_until_ms;
};

struct switch_state {
    pp_ticket overrides, verdicts;
    bool outdated; /* those tickets, until PORTS_OUTDATED is handled */
    PP_ARRAY(struct seat) seats;
};

struct bfd {
    PP_ARRAY(struct session) sessions;      /* by link id */
    PP_ARRAY(struct switch_state) switches; /* by switch id */
    struct pp_timer *deadlines;
    uint64_t next_deadline_ms; /* 0 while that timer is stopped */
    struct pp_timer *tick;
    PP_ARRAY(struct lesson) lessons;
    struct pp_timer *save;
    bool unsaved;
    uint32_t longest_ms; /* of the links' detection times, at the last tick */
};

static inline struct session *session_of(struct pp_module *self, pp_link_id link)
{
    struct bfd *bfd = self->state;

    return pp_item(bfd->sessions, link);
}

static inline struct switch_state *state_of(struct pp_module *self, pp_switch_id sw)
{
    struct bfd *bfd = self->state;

    return pp_item(bfd->switches, sw);
}

static inline bool needs_override(const struct session *session)
{
    return !session->patched &&
           (session->state == SESSION_PREPARING || session->state == SESSION_STARTING ||
            session->state == SESSION_STOPPING);
}

static inline bool session_is_believed(const struct session *session)
{
    return session->state == SESSION_WATCHING || session->handing_over;
}

/* Whether the old session of a handover still steers traffic. */
static inline bool old_one_steers(const struct session *session)
{
    return session->handing_over && session->state != SESSION_WATCHING;
}

#endif
