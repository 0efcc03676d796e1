/* One named set of flows, from flows_begin() on. */
#ifndef HOST_FLOW_SET_H
#define HOST_FLOW_SET_H

#include "host/module.h"
#include "openflow/encode.h"

typedef PP_ARRAY(struct of_flow) flow_list;

struct pp_flow_set {
    struct module *module;
    pp_switch_id sw;
    char *name;
    uint64_t tag;    /* the high half of its flows' cookies */
    uint64_t id;     /* see openflow/cookie.h */
    flow_list flows; /* in order of cookie, once sealed */
    struct buffer text;
    bool malformed, isolated;
};

/* Makes every set keep its flows as text as well, one to a line, for a harness to read. */
void flow_sets_keep_text(void);

struct pp_flow_set *flow_set_new(struct pp_module *self, pp_switch_id sw, const char *name);
void flow_set_add(struct pp_flow_set *set, const struct pp_flow *flow);
void flow_set_seal(struct pp_flow_set *set);
void flow_set_free(struct pp_flow_set *set);

/* The id that its flows carry in a note, or 0 if they carry none. */
uint64_t flow_set_noted_id(const struct pp_flow_set *set);

/* These need sealed sets. */
/* NULL if it holds no flow with this cookie. */
const struct of_flow *flow_set_find(const struct pp_flow_set *set, uint64_t cookie);
bool flow_sets_equal(const struct pp_flow_set *a, const struct pp_flow_set *b);

#endif
