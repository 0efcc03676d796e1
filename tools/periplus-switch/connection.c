#include "connection.h"

#include "base/product.h"

#include <linux/sock_diag.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <netlink/attr.h>
#include <netlink/msg.h>
#include <netlink/netlink.h>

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
    uint32_t controller;
    struct connection *found;
};

static int on_connection(struct nl_msg *message, void *context)
{
    const struct search *search = context;
    const struct inet_diag_msg *socket = nlmsg_data(nlmsg_hdr(message));
    const struct nlattr *attribute =
        nlmsg_find_attr(nlmsg_hdr(message), sizeof *socket, INET_DIAG_INFO);
    struct tcp_info info = {0};
    if (socket->idiag_state != TCP_ESTABLISHED ||
        ntohl(socket->id.idiag_dst[0]) != search->controller)
        return NL_OK;
    nla_memcpy(&info, attribute, sizeof info);
    /* The switch reports every advert, so even a controller with nothing to say acknowledges. */
    if (!search->found->established || info.tcpi_last_ack_recv < search->found->silent_ms)
        *search->found =
            (struct connection){true, info.tcpi_last_ack_recv, info.tcpi_rtt / 1000, socket->id};
    return NL_OK;
}

/* A dump walks the kernel's whole table, so a known socket is asked for by name. */
bool connection_refresh(struct connection *connection, uint32_t controller, struct error *error)
{
    struct search search = {controller, connection};
    struct inet_diag_req_v2 request = {.idiag_ext = 1 << (INET_DIAG_INFO - 1),
                                       .idiag_states = 1 << TCP_ESTABLISHED,
                                       .id = connection->id};
    bool known = connection->established;
    connection->established = false;
    if (known && !ask(request, 0, on_connection, &search) && connection->established)
        return true;
    request.id = (struct inet_diag_sockid){.idiag_dport = htons(OPENFLOW_PORT)};
    int status = ask(request, NLM_F_DUMP, on_connection, &search);
    return !status || failure(error, "cannot list TCP connections: %s; load the tcp_diag module",
                              nl_geterror(status));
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
