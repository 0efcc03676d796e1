/* What cadv remembers. */
#ifndef CADV_STATE_H
#define CADV_STATE_H

#include <periplus/memory.h>
#include <periplus/module.h>

enum {
    TOKENS_KEPT = 8
};

/* A C-Adv has crossed one way between two ports that have no working link. */
struct crossing {
    struct pp_endpoint from, to;
    uint64_t round;
    bool warned;
};

/* A switch that is calling to its neighbours. */
struct greeting {
    pp_switch_id sw;
    unsigned sent;
    uint64_t due_ms;
};

struct cadv {
    struct pp_timer *round_timer, *greeting_timer;
    pp_switch_id root;
    uint64_t round;
    uint32_t period_ms; /* as configured, or shorter for a detector's sake */
    uint16_t patience_ms;
    uint16_t last_number;
    uint64_t tokens[TOKENS_KEPT]; /* by round */
    PP_ARRAY(uint64_t) heard;     /* by link id: the last round in which it carried a C-Adv */
    PP_ARRAY(struct crossing) crossings;
    PP_ARRAY(struct greeting) greetings;
};

#endif
