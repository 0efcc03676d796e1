/* What one controller tells a neighbouring one. A report is whole, and replaces the last.
 *
 *     report    = "DOM1" 1 flags  count:2 crossing*  count:2 route*
 *     crossing  = near:4 port:2 far:4 port:2 hops:2 flags
 *     route     = cost:4  count:2 root:4*  count:4 switch:4*
 *     rebalance = "DOM1" 2 request:8
 *
 * Whatever follows is left for later versions. */
#ifndef DOMAINS_REPORT_H
#define DOMAINS_REPORT_H

#include <periplus/memory.h>
#include <periplus/packet.h>

enum {
    MAX_DOMAINS = 256,
    MAX_BORDERS = 4096,
    NO_PATH = UINT16_MAX, /* as a number of hops */
};

typedef PP_ARRAY(uint32_t) address_list;
typedef PP_ARRAY(uint8_t) byte_list;

/* A border, as the sender sees it. */
struct crossing {
    uint32_t near, far;
    uint16_t near_port, far_port;
    uint16_t hops; /* from the sender's root to its own end */
    bool working, crowded;
};

/* A domain that the sender can reach. */
struct route {
    uint32_t cost;
    address_list path;     /* roots, from the sender's to that domain's; never empty */
    address_list switches; /* those that it manages */
};

struct report {
    bool leaving;   /* it is handing its switches over, and wants no more */
    bool two_ended; /* it runs a detector that needs both ends of a link */
    PP_ARRAY(struct crossing) crossings;
    PP_ARRAY(struct route) routes;
};

enum message_kind {
    MESSAGE_FOREIGN, /* another module's, or a later version's */
    MESSAGE_REPORT,
    MESSAGE_REBALANCE,
};

/* Leaves the cursor at the body. */
enum message_kind message_read_kind(struct pp_cursor *message);
/* False if it is malformed. It must be freed either way. */
bool report_read(struct pp_cursor body, struct report *report);
void report_free(struct report *report);

/* The caller frees the items. */
byte_list report_write(const struct report *report);
byte_list rebalance_write(uint64_t request);

static inline uint32_t route_destination(const struct route *route)
{
    return route->path.items[route->path.count - 1];
}

static inline bool list_has(const address_list *list, uint32_t address)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i] == address)
            return true;
    return false;
}

#endif
