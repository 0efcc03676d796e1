/* How other modules work with whichever module provides routing. That module keeps a route each way
 * between every switch and its root. Version 2 of the service adds routes between any two switches.
 */
#ifndef PERIPLUS_ROUTING_H
#define PERIPLUS_ROUTING_H

#include <periplus/host.h>

/* The provider fills PP_STAGE_ROUTE, which sends an Ethernet frame holding IPv4 on its way: from a
 * root to the switch that it is addressed to, and from any other switch to its root. */
#define PP_SERVICE_ROUTING "routing"
#define PP_ROUTING_VERSION 1
/* The version to need, for pp_route_open() and the calls that follow it. */
#define PP_ROUTING_VERSION_ROUTES 2
/* And for pp_route_send(). */
#define PP_ROUTING_VERSION_SEND 3
/* And for a request's `for_users` and `header_budget`, and a route's `links`. */
#define PP_ROUTING_VERSION_USERS 4

/* Provided by whichever module lets new switches join. It has no table. */
#define PP_SERVICE_JOINING "joining"
#define PP_JOINING_VERSION 1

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

/* sw: it is joining, and its way to the root has been declared. What is sent to it from a later
 * turn of the loop arrives behind those flows, so its neighbours may be called at once. */
#define PP_EVENT_ANCHOR_READY "route.anchor-ready"

/* Asks for fresh graphs over the links as they are now. With `link`, it is only because links such
 * as that one have failed or come back, and graphs that they cannot touch may stay. */
#define PP_EVENT_ROUTES_STALE "route.stale"
/* Graphs were computed, the root has confirmed its own, and the other switches' are on their way.
 */
#define PP_EVENT_ROUTES_RENEWED "route.renewed"

/* Asks for fresh graphs: a policy does so when its options, or figures that it uses, have changed.
 * Calls that come close together cost one computation, and only graphs that differ are sent. */
#define pp_routes_refresh(self) pp_publish(self, .topic = PP_EVENT_ROUTES_STALE)

/* Routes count from 1 and are never reused. 0 means none. */
typedef uint32_t pp_route_id;

/* sw (its source), data (a pp_route_id). The route has its first graph, another one, or none. */
#define PP_EVENT_ROUTE_CHANGED "route.changed"

struct pp_route_request {
    size_t size;
    pp_switch_id source, destination;
    /* Links that neither the path nor any alternative may use: by id, and by their tags. */
    const pp_link_id *avoid_links;
    size_t avoid_link_count;
    const char *const *avoid_tags;
    size_t avoid_tag_count;
    /* Its packets are users' frames, each in one NSH header of the module's own, with metadata type
     * 1 and a service path other than 0. Queues serve them after control traffic. */
    bool for_users;
    /* Unless it is 0, ways round a second failure are kept only while the graph fits so many
     * headers. */
    uint32_t header_budget;
};

/* One direction. The loaded policy chooses its path and alternatives. */
struct pp_route {
    size_t size;
    pp_route_id id;
    pp_switch_id source, destination;
    const char *why_not;     /* why it has no graph; NULL if it has one */
    const pp_link_id *path;  /* the links of the primary path, in order */
    uint32_t hops;           /* how many those are */
    uint32_t protected_hops; /* how many of them the graph has a way round */
    uint32_t header_bytes;   /* the most that the graph adds to a packet */
    const pp_link_id *links; /* of the path and its alternatives; one may be listed many times */
    size_t link_count;
};

/* Call it through the functions below. */
struct pp_routing {
    size_t size;
    pp_route_id (*open)(struct pp_module *self, struct pp_module *owner,
                        const struct pp_route_request *request);
    void (*close)(struct pp_module *self, pp_route_id route);
    const struct pp_route *(*get)(struct pp_module *self, pp_route_id route);
    bool (*add_flows)(struct pp_module *self, pp_route_id route, struct pp_flows flows,
                      const struct pp_match *match);
    bool (*send)(struct pp_module *self, pp_switch_id source, const pp_link_id *path, size_t hops,
                 const void *frame, size_t length);
};

/* Has a route kept up to date until it is closed or this module stops. Its graph comes later, with
 * PP_EVENT_ROUTE_CHANGED. Returns 0 unless the request names two different switches. */
static inline pp_route_id pp_route_open(struct pp_module *self,
                                        const struct pp_route_request *request)
{
    struct pp_module *provider;
    const struct pp_routing *routing = pp_service(self, PP_SERVICE_ROUTING, &provider);

    return PP_HAS(routing, open) ? routing->open(provider, self, request) : 0;
}

static inline void pp_route_close(struct pp_module *self, pp_route_id route)
{
    struct pp_module *provider;
    const struct pp_routing *routing = pp_service(self, PP_SERVICE_ROUTING, &provider);

    if (PP_HAS(routing, close))
        routing->close(provider, route);
}

/* NULL if it is not open. The result is valid until the handler returns or closes the route. */
static inline const struct pp_route *pp_route_get(struct pp_module *self, pp_route_id route)
{
    struct pp_module *provider;
    const struct pp_routing *routing = pp_service(self, PP_SERVICE_ROUTING, &provider);

    return PP_HAS(routing, get) ? routing->get(provider, route) : NULL;
}

/* Adds to a set of this module's, on the route's source, the flows that send along the route what
 * reaches PP_STAGE_ROUTE and fits `match`. The frames must hold IPv4, unless the route is for
 * users, and no two routes' matches may overlap. At the destination each packet reaches
 * PP_STAGE_DELIVER. False if the route has no graph. Declare the set again after each
 * PP_EVENT_ROUTE_CHANGED. */
static inline bool pp_route_add_flows(struct pp_module *self, pp_route_id route,
                                      struct pp_flows flows, const struct pp_match *match)
{
    struct pp_module *provider;
    const struct pp_routing *routing = pp_service(self, PP_SERVICE_ROUTING, &provider);

    return PP_HAS(routing, add_flows) && routing->add_flows(provider, route, flows, match);
}

/* Sends one Ethernet frame that holds IPv4 from a switch over just these links, up or down, as
 * control traffic travels. The path may cross a link more than once, and at its end the packet
 * reaches PP_STAGE_DELIVER. False if the links are no path, or a switch on it cannot carry it yet.
 */
static inline bool pp_route_send(struct pp_module *self, pp_switch_id source,
                                 const pp_link_id *path, size_t hops, const void *frame,
                                 size_t length)
{
    struct pp_module *provider;
    const struct pp_routing *routing = pp_service(self, PP_SERVICE_ROUTING, &provider);

    return PP_HAS(routing, send) && routing->send(provider, source, path, hops, frame, length);
}

#endif
