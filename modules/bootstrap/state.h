/* What bootstrap remembers. */
#ifndef BOOTSTRAP_STATE_H
#define BOOTSTRAP_STATE_H

#include <periplus/memory.h>
#include <periplus/module.h>
#include <periplus/routing.h>

enum {
    KEPT_ANSWERS = 1024,
    MAX_ANSWER = 160,
};

/* joins_step() moves a join between these. */
enum join_state {
    JOIN_ROUTING,   /* awaits the root's route to the anchor's port */
    JOIN_HANDSHAKE, /* awaits the switch's session */
    JOIN_CONNECTED, /* awaits its being managed */
    /* It was not managed in time. Its session still depends on the route, which therefore stays. */
    JOIN_STALLED,
    JOIN_OVER,
};

/* One attempt to connect. Until its session is up it is only a claim. */
struct join {
    struct pp_join_route route;
    uint64_t source_mac;
    uint64_t began_ms, reported_ms;
    pp_switch_id root; /* 0 until the route is ready */
    enum join_state state;
    bool answered;
    unsigned unheard; /* earlier attempts in a row that were answered, and came to nothing */
};

/* The host's answer to a SYN. */
struct answer {
    uint32_t address;
    uint16_t tcp_port;
    size_t length; /* 0 once it is sent */
    uint8_t frame[MAX_ANSWER];
};

struct bootstrap {
    PP_ARRAY(struct join) joins;
    struct pp_timer *sweep;
    struct answer
        answers[KEPT_ANSWERS]; /* a ring, so that no flood of them takes room from joins */
    size_t answers_seen;
    size_t unanswered_syns; /* reported since the host last answered any */
    uint64_t unanswered_since_ms;
};

#endif
