/* What bfd remembers. */
#ifndef BFD_STATE_H
#define BFD_STATE_H

#include <periplus/memory.h>
#include <periplus/module.h>

/* A port reads as dead from the moment that BFD is turned on until its session is up, a second or
 * so later. So a link passes through these phases, and in the two middle ones its switches are told
 * to take it for live. */
enum phase {
    PHASE_WAITING, /* for the link, its switches or their databases */
    PHASE_VOUCHING,
    PHASE_STARTING,
    PHASE_BELIEVED,
    PHASE_SHARED, /* a port has one session, so BFD cannot watch several neighbours */
};

struct bfd {
    PP_ARRAY(enum phase) phases;   /* by link id */
    PP_ARRAY(pp_ticket) vouchings; /* by switch id */
};

static inline enum phase *phase_of(struct pp_module *self, pp_link_id link)
{
    struct bfd *bfd = self->state;
    return pp_item(bfd->phases, link);
}

#endif
