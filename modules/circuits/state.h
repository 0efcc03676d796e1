/* What circuits remembers. */
#ifndef CIRCUITS_STATE_H
#define CIRCUITS_STATE_H

#include <periplus/memory.h>
#include <periplus/module.h>
#include <periplus/routing.h>

enum {
    NAME_SIZE = 64,
    END_TEXT_SIZE = PP_SWITCH_NAME_SIZE + PP_PORT_NAME_SIZE + 8,
    WHY_SIZE = 400,
    /* After a restart, links and their MTUs are found one by one. This is time enough for that. */
    PATIENCE_MS = 10000,
};

/* Each end has a meter for each of these, since only meters count a frame by its length. */
enum count {
    RECEIVED, /* from the customer; what this meter drops is over the circuit's rate */
    TOO_LARGE,
    SENT, /* to the customer */
    COUNTS,
};

struct end {
    /* From the configuration. */
    char text[END_TEXT_SIZE], switch_name[PP_SWITCH_NAME_SIZE], interface[PP_PORT_NAME_SIZE];
    uint16_t vlan;  /* 0 for the whole interface */
    uint64_t label; /* on the frames that leave by this end */
    struct circuit *circuit;

    pp_switch_id sw;      /* 0 until a switch of that name is known */
    const char *conflict; /* why it is not among that switch's ends; or NULL */
    uint16_t port;        /* 0 until the agent has opened it */
    bool on_kernel;
    uint32_t first_meter;
    struct pp_meter_reading readings[COUNTS];
    pp_route_id route;      /* to the other end */
    uint32_t header_budget; /* that it was opened with */
    uint64_t opened_ms;
    pp_ticket ticket;
    uint64_t routed_ms; /* when it last had a graph, or could not be expected to */
};

struct circuit {
    char name[NAME_SIZE];
    struct end ends[2];
    uint32_t rate_kbit; /* 0 if it has no limit */
    PP_ARRAY(char *) avoided_tags;

    uint32_t mtu; /* 0 while it is not known */
    bool stale;   /* its flows are to be declared again */
    bool was_up;
};

typedef PP_ARRAY(struct circuit *) circuit_list;

struct switch_state {
    PP_ARRAY(struct end *) ends;
    bool stale; /* its ends have changed since its wishes were declared */
    uint64_t read_ms;
};

struct link_mtu {
    uint32_t mtu; /* 0 if it is not known */
    bool whole;   /* both switches have said theirs */
    uint64_t read_ms;
};

struct circuits {
    circuit_list all;
    PP_ARRAY(struct switch_state) switches; /* by switch id */
    PP_ARRAY(struct circuit *) by_route;
    PP_ARRAY(struct link_mtu) link_mtus; /* by link id */
    struct pp_timer *refresh, *tick;
};

static inline struct switch_state *state_of(struct pp_module *self, pp_switch_id sw)
{
    return pp_item(((struct circuits *)self->state)->switches, sw);
}

static inline struct end *other_end(const struct end *end)
{
    return &end->circuit->ends[end == end->circuit->ends];
}

static inline bool is_local(const struct circuit *circuit)
{
    return circuit->ends[0].sw && circuit->ends[0].sw == circuit->ends[1].sw;
}

/* A whole interface leaves no room for a VLAN of it. */
static inline bool ends_overlap(const struct end *a, const struct end *b)
{
    return !strcmp(a->interface, b->interface) && (!a->vlan || !b->vlan || a->vlan == b->vlan);
}

static inline void mark_stale(struct pp_module *self, struct circuit *circuit)
{
    circuit->stale = true;
    pp_timer_start(self, ((struct circuits *)self->state)->refresh, 0);
}

#endif
