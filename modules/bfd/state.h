/* What bfd remembers. */
#ifndef BFD_STATE_H
#define BFD_STATE_H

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
    SESSION_SHARED,    /* a port has one session, so BFD cannot watch several neighbours */
};

struct session {
    enum session_state state;
    uint64_t deadline_ms; /* of that state; 0 if it has none */
    unsigned failed_starts;
    bool warned; /* that a database is missing */
};

struct bfd {
    PP_ARRAY(struct session) sessions; /* by link id */
    PP_ARRAY(pp_ticket) overrides;     /* by switch id */
    struct pp_timer *deadlines;
    uint64_t next_deadline_ms; /* 0 while that timer is stopped */
};

static inline struct session *session_of(struct pp_module *self, pp_link_id link)
{
    struct bfd *bfd = self->state;

    return pp_item(bfd->sessions, link);
}

static inline bool needs_override(enum session_state state)
{
    return state == SESSION_PREPARING || state == SESSION_STARTING || state == SESSION_STOPPING;
}

#endif
