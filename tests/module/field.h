/* A physical network for the harness's switches to stand in. It carries C-Advs, runs BFD, and has
 * switches connect through their neighbours and lose their sessions, all in answer to what the
 * modules do. So the controller must find it, as it would a real one. */
#ifndef MODULE_FIELD_H
#define MODULE_FIELD_H

#include "bench.h"

enum {
    FIELD_SITES = 10, /* site 0 is the root */
    FIELD_PORTS = 4,  /* at most, in a site; they count from 1 */
    FIELD_SEGMENTS = 12,
    FIELD_SEATS = 24, /* neighbours of one site's shared ports */
};

struct field_port {
    bool exists, unplugged;
    unsigned segment; /* a cable, or a sector if it has more than two ports */
};

extern struct field {
    struct field_port ports[FIELD_SITES][FIELD_PORTS + 1];
    bool silent[FIELD_SEGMENTS];
    bool blocks_bfd[FIELD_SEGMENTS];
    uint16_t next_tcp_port;
} field;

/* Needs the harness started. Every site has connected once, and has no port. */
void field_begin(void);
void field_add_port(unsigned site, unsigned segment);
void field_remove_port(unsigned site, uint16_t port);
/* Lets this much time pass. */
void field_run(uint64_t ms);
/* Which sites working links join to the root. */
void field_find_reachable(bool reachable[FIELD_SITES]);
bool field_carries(struct pp_endpoint a, struct pp_endpoint b);

#endif
