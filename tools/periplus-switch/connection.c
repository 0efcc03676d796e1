#include "connection.h"

#include "base/channel.h"
#include "base/product.h"

#include <linux/sock_diag.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <netlink/attr.h>
#include <netlink/msg.h>
#include <netlink/netlink.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    /* The slowest refusal is of a second switch with one address, under TLS: two handshakes, and
     * then an echo to the first switch. */
    REFUSAL_MS = 2000,
    REFUSAL_ROUND_TRIPS = 12,
};

/* Returns one of libnl's error codes. */
static int ask(struct inet_diag_req_v2 request, int flags, nl_recvmsg_msg_cb_t visit, void *context)
{
    struct nl_sock *socket = nl_socket_alloc();
    int status = socket ? nl_connect(socket, NETLINK_SOCK_DIAG) : -NLE_NOMEM;
    request.sdiag_family = AF_INET;
    request.sdiag_protocol = IPPROTO_TCP;
    if (!status) {
        nl_socket_disable_auto_ack(socket);
        nl_socket_modify_cb(socket, NL_CB_VALID, NL_CB_CUSTOM, visit, context);
        status = nl_send_simple(socket, SOCK_DIAG_BY_FAMILY, flags, &request, sizeof request);
    }
    status = status < 0 ? status : nl_recvmsgs_default(socket);
    nl_socket_free(socket);
    return status;
}

struct search {
    uint32_t own, controller;
    struct connection *found;
};

static int on_connection(struct nl_msg *message, void *context)
{
    const struct search *search = context;
    const struct inet_diag_msg *socket = nlmsg_data(nlmsg_hdr(message));
    const struct nlattr *attribute =
        nlmsg_find_attr(nlmsg_hdr(message), sizeof *socket, INET_DIAG_INFO);
    struct tcp_info info = {0};
    uint32_t source = ntohl(socket->id.idiag_src[0]);
    /* A root connects from the controller's own address. */
    if (ntohl(socket->id.idiag_dst[0]) != search->controller ||
        (search->own && source != search->own && source != search->controller))
        return NL_OK;
    if (socket->idiag_state == TCP_SYN_SENT && !search->found->established) {
        search->found->unanswered = true;
        search->found->id = socket->id;
    }
    if (socket->idiag_state != TCP_ESTABLISHED)
        return NL_OK;
    nla_memcpy(&info, attribute, sizeof info);
    /* The switch reports every advert, so even a controller with nothing to say acknowledges. */
    if (!search->found->established || info.tcpi_last_ack_recv < search->found->silent_ms)
        *search->found = (struct connection){true, false, info.tcpi_last_ack_recv,
                                             info.tcpi_rtt / 1000, socket->id};
    return NL_OK;
}

struct tcp_tally connection_tally(void)
{
    FILE *file = fopen("/proc/self/net/snmp", "re");
    char line[1024];
    char opens[24] = "";
    char established[24] = "";
    bool known = false;

    /* The headings come first, and then the figures. RFC 1213 fixes their order. */
    while (file && !known && fgets(line, sizeof line, file))
        known = sscanf(line, "Tcp: %*s %*s %*s %*s %20[0-9] %*s %*s %*s %20[0-9]", opens,
                       established) == 2;
    if (file)
        fclose(file);
    return (struct tcp_tally){known, strtoull(opens, NULL, 10), strtoull(established, NULL, 10)};
}

/* A dump walks the kernel's whole table, which takes milliseconds. So a known socket is asked for
 * by name, and no other is looked for until this host opens one. */
bool connection_refresh(struct connection *connection, uint32_t own, uint32_t controller,
                        uint16_t port, struct error *error)
{
    struct search search = {own, controller, connection};
    struct inet_diag_req_v2 request = {.idiag_ext = 1 << (INET_DIAG_INFO - 1),
                                       .idiag_states = 1 << TCP_ESTABLISHED | 1 << TCP_SYN_SENT,
                                       .id = connection->id};
    bool known = connection->established || connection->unanswered;

    connection->established = connection->unanswered = false;
    if (known && !ask(request, 0, on_connection, &search) && connection->established)
        return true;
    uint64_t opens = connection_tally().opens;
    if (opens && opens == connection->opens_seen && (!known || connection->unanswered))
        return true;
    request.id = (struct inet_diag_sockid){.idiag_dport = htons(port)};
    connection->unanswered = false;
    int status = ask(request, NLM_F_DUMP, on_connection, &search);
    connection->opens_seen = status ? 0 : opens;
    return !status || failure(error, "cannot list TCP connections: %s; load the tcp_diag module",
                              nl_geterror(status));
}

/* A controller that has nothing to say sends an echo after a second and a half of silence. */
bool connection_has_lasted(const struct connection *connection, struct lasting *lasting)
{
    uint16_t port = connection->established ? connection->id.idiag_sport : 0;
    uint64_t needed_ms = REFUSAL_MS + (uint64_t)REFUSAL_ROUND_TRIPS * connection->round_trip_ms;

    if (port != lasting->port)
        *lasting = (struct lasting){port, monotonic_ms()};
    return port && monotonic_ms() - lasting->since_ms >= needed_ms &&
           connection->silent_ms < needed_ms;
}

static int on_listener(struct nl_msg *message, void *found)
{
    (void)message;
    *(bool *)found = true;
    return NL_OK;
}

bool controller_listens(void)
{
    struct inet_diag_req_v2 request = {.idiag_states = 1 << TCP_LISTEN,
                                       .id.idiag_sport = htons(OPENFLOW_PORT)};
    bool found = false;
    return !ask(request, NLM_F_DUMP, on_listener, &found) && found;
}
