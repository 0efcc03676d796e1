/* How other modules work with whichever module provides routing: by these events alone. */
#ifndef PERIPLUS_ROUTING_H
#define PERIPLUS_ROUTING_H

#include <periplus/events.h>

/* The provider fills PP_STAGE_ROUTE, which sends an Ethernet frame holding IPv4 on its way: from a
 * root to the switch that it is addressed to, and from any other switch to its root. */
#define PP_SERVICE_ROUTING "routing"
#define PP_ROUTING_VERSION 1

/* One TCP connection from a would-be switch, and where it enters the managed network. */
struct pp_join_route {
    size_t size;
    uint32_t address;
    uint16_t tcp_port;
    struct pp_endpoint anchor;
};

/* data: a pp_join_route. Asks that the root send this one connection's packets out of the anchor's
 * port. It replaces any other for that connection, and leaves the switch's own route alone. */
#define PP_EVENT_JOIN_ROUTE_WANTED "route.join-wanted"
/* sw (the root), data: the same pp_join_route. The root has confirmed it. */
#define PP_EVENT_JOIN_ROUTE_READY "route.join-ready"
/* data: the same pp_join_route. It is needed no longer. */
#define PP_EVENT_JOIN_ROUTE_DONE "route.join-done"

/* Asks for fresh graphs over the links as they are now. */
#define PP_EVENT_ROUTES_STALE "route.stale"
/* Graphs were computed, the root has confirmed its own, and the other switches' are on their way.
 */
#define PP_EVENT_ROUTES_RENEWED "route.renewed"

#endif
