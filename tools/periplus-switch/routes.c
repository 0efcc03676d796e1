#include "routes.h"

#include "findings.h"

#include <periplus/packet.h>

#include <netlink/route/link.h>
#include <netlink/route/route.h>

/* The bridge answers ARP for any address, so this one stands for all switches. */
#define ROOT_GATEWAY UINT32_C(0xa9fe5050)

enum {
    /* A session's segments are small. These hold all of a newcomer's flows, which would otherwise
     * take a second round trip. */
    FIRST_SEGMENTS = 48,
    /* Marks the routes of --route, so that they can be found when the flag has gone. `ip route`
     * shows it as "proto 80", which no routing program is registered to use. */
    ROUTE_MARK = 80,
};

struct route {
    struct prefix to;
    uint32_t gateway, source;
    int interface;
    uint8_t protocol;
};

struct survey {
    const struct plan *plan;
    bool network_seen;
    struct route to_network; /* the one that the kernel uses, on any interface */
    /* Those of --route, and the kernel's own to the control network where another hides it. */
    PP_ARRAY(struct route) marked;
};

static struct prefix network_of(const struct plan *plan)
{
    return (struct prefix){plan->address & prefix_mask(plan->prefix_length), plan->prefix_length};
}

static bool same_prefix(struct prefix a, struct prefix b)
{
    return a.address == b.address && a.length == b.length;
}

static bool same_route(struct route a, struct route b)
{
    return same_prefix(a.to, b.to) && a.gateway == b.gateway && a.source == b.source &&
           a.interface == b.interface && a.protocol == b.protocol;
}

static uint32_t attribute(struct nlmsghdr *message, int type)
{
    const struct nlattr *found = nlmsg_find_attr(message, sizeof(struct rtmsg), type);
    return found && nla_len(found) >= 4 ? nla_get_u32(found) : 0;
}

/* libnl's own cache would merge the routes that share a destination, and hold a whole table. */
static int on_route(struct nl_msg *wrapped, void *context)
{
    struct survey *survey = context;
    struct nlmsghdr *message = nlmsg_hdr(wrapped);
    const struct rtmsg *header = nlmsg_data(message);

    if (header->rtm_table != RT_TABLE_MAIN || attribute(message, RTA_PRIORITY))
        return NL_OK;
    struct route route = {{ntohl(attribute(message, RTA_DST)), header->rtm_dst_len},
                          ntohl(attribute(message, RTA_GATEWAY)),
                          ntohl(attribute(message, RTA_PREFSRC)),
                          (int)attribute(message, RTA_OIF),
                          header->rtm_protocol};
    bool to_network = same_prefix(route.to, network_of(survey->plan));
    if (route.protocol == ROUTE_MARK ||
        (to_network && survey->network_seen && route.protocol == RTPROT_KERNEL))
        pp_append(survey->marked, route);
    if (to_network && !survey->network_seen) {
        survey->network_seen = true;
        survey->to_network = route;
    }
    return NL_OK;
}

static int read_routes(struct survey *survey)
{
    struct nl_sock *socket = pp_allocated(nl_socket_alloc());
    int status = nl_connect(socket, NETLINK_ROUTE);

    nl_socket_modify_cb(socket, NL_CB_VALID, NL_CB_CUSTOM, on_route, survey);
    if (!status)
        status = nl_send_simple(socket, RTM_GETROUTE, NLM_F_DUMP,
                                &(struct rtmsg){.rtm_family = AF_INET}, sizeof(struct rtmsg));
    status = status < 0 ? status : nl_recvmsgs_default(socket);
    nl_socket_free(socket);
    /* The table changed meanwhile. That change is followed by another pass. */
    return status == -NLE_DUMP_INTR ? 0 : status;
}

typedef int route_request(struct nl_sock *socket, struct rtnl_route *route, int flags);

static int send_route(struct nl_sock *socket, route_request *request, struct route route, int flags)
{
    struct nl_addr *to = number_as_address(AF_INET, route.to.address, 4);
    struct nl_addr *source = number_as_address(AF_INET, route.source, 4);
    struct nl_addr *gateway = number_as_address(AF_INET, route.gateway, 4);
    struct rtnl_route *message = rtnl_route_alloc();
    struct rtnl_nexthop *hop = rtnl_route_nh_alloc();

    nl_addr_set_prefixlen(to, (int)route.to.length);
    rtnl_route_nh_set_ifindex(hop, route.interface);
    if (route.gateway)
        rtnl_route_nh_set_gateway(hop, gateway);
    if (route.gateway == ROOT_GATEWAY) {
        rtnl_route_nh_set_flags(hop, RTNH_F_ONLINK);
        rtnl_route_set_flags(message, RTNH_F_ONLINK);
        rtnl_route_set_metric(message, RTAX_INITCWND, FIRST_SEGMENTS);
    }
    rtnl_route_add_nexthop(message, hop);
    rtnl_route_set_dst(message, to);
    rtnl_route_set_pref_src(message, source);
    rtnl_route_set_protocol(message, route.protocol);
    int status = request(socket, message, flags);
    rtnl_route_put(message);
    nl_addr_put(gateway);
    nl_addr_put(source);
    nl_addr_put(to);
    return status;
}

/* Linux keeps about a thousand neighbours. With one for each switch, a large network would run out
 * of them, and so would any under a flood of packets from forged addresses. So a root has
 * one gateway for them all, which goes again if it stops being a root. */
static int route_network(struct nl_sock *socket, int bridge, const struct survey *survey)
{
    const struct plan *plan = survey->plan;
    struct route wanted = {network_of(plan), plan->root ? ROOT_GATEWAY : 0, plan->address, bridge,
                           RTPROT_STATIC};

    if (same_route(survey->to_network, wanted))
        return 0;
    found_drift("the route to the control network is missing or wrong");
    return send_route(socket, rtnl_route_add, wanted, NLM_F_REPLACE);
}

/* A root is where these routes lead. And the control network has its route already. */
static bool needs_route(const struct plan *plan, struct prefix to)
{
    struct prefix network = network_of(plan);

    return !plan->root && (to.length < network.length ||
                           (to.address & prefix_mask(network.length)) != network.address);
}

static struct route towards_root(const struct plan *plan, int bridge, struct prefix to)
{
    return (struct route){to, plan->controller, plan->address, bridge, ROUTE_MARK};
}

static bool is_planned(const struct plan *plan, int bridge, struct route route)
{
    for (size_t i = 0; i < plan->routes.count; i++)
        if (needs_route(plan, route.to) &&
            same_route(route, towards_root(plan, bridge, plan->routes.items[i])))
            return true;
    return false;
}

/* A new route goes ahead of another to the same destination, which stays for when it has gone. */
static void route_to_root(struct nl_sock *socket, struct route wanted, const struct survey *survey)
{
    for (size_t i = 0; i < survey->marked.count; i++)
        if (same_route(survey->marked.items[i], wanted))
            return;
    int status = send_route(socket, rtnl_route_add, wanted, 0);
    if (!status)
        found_drift("the route to %s/%u is missing", pp_dotted(wanted.to.address),
                    wanted.to.length);
    else if (status != -NLE_EXIST)
        found_problem("cannot add the route to %s/%u: %s", pp_dotted(wanted.to.address),
                      wanted.to.length, nl_geterror(status));
}

int routes_prepare(struct nl_sock *socket, struct rtnl_link *link, void *context)
{
    const struct plan *plan = context;
    struct survey survey = {plan};
    int bridge = rtnl_link_get_ifindex(link);
    int status = read_routes(&survey);

    status = status ? status : route_network(socket, bridge, &survey);
    for (size_t i = 0; !status && i < survey.marked.count; i++)
        if (survey.marked.items[i].interface == bridge &&
            !is_planned(plan, bridge, survey.marked.items[i]))
            (void)send_route(socket, rtnl_route_delete, survey.marked.items[i], 0);
    for (size_t i = 0; !status && i < plan->routes.count; i++)
        if (needs_route(plan, plan->routes.items[i]))
            route_to_root(socket, towards_root(plan, bridge, plan->routes.items[i]), &survey);
    free(survey.marked.items);
    return status;
}
