#include "watch.h"

#include "change.h"

#include <errno.h>
#include <linux/rtnetlink.h>
#include <netlink/msg.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    /* So that a stream of route changes cannot keep the agent here. */
    MOST_READS = 64
};

static int open_netlink(void)
{
    struct sockaddr_nl groups = {.nl_family = AF_NETLINK,
                                 .nl_groups = RTMGRP_LINK | RTMGRP_IPV4_IFADDR | RTMGRP_IPV4_ROUTE |
                                              RTMGRP_TC};
    int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE);

    if (fd < 0 || !bind(fd, (struct sockaddr *)&groups, sizeof groups))
        return fd;
    close(fd);
    return -1;
}

bool watch_open(struct watch *watch, struct error *error)
{
    struct buffer request = {0};

    if (!database_open(&watch->database, error))
        return false;
    watch->netlink = open_netlink();
    rpc_put_request(&request, "monitor",
                    json_pack("[s, n, o]", OVSDB_DATABASE, tables_monitor_requests()), 1);
    bool open =
        (watch->netlink >= 0 || failure(error, "cannot listen to netlink: %s", strerror(errno))) &&
        channel_send(&watch->database.channel, request.data, request.length, error);
    buffer_free(&request);
    if (!open)
        watch_close(watch);
    return open;
}

void watch_close(struct watch *watch)
{
    database_close(&watch->database);
    if (watch->netlink >= 0)
        close(watch->netlink);
}

/* A change of carrier comes just as the switch has to join, and leaves nothing to repair. */
static bool is_worth_a_pass(struct nlmsghdr *message)
{
    const struct ifinfomsg *link = nlmsg_data(message);

    return message->nlmsg_type != RTM_NEWLINK || !nlmsg_valid_hdr(message, sizeof *link) ||
           link->ifi_change || nlmsg_find_attr(message, sizeof *link, IFLA_EVENT);
}

void watch_read_netlink(struct watch *watch, bool *changed)
{
    _Alignas(struct nlmsghdr) char bytes[16384];

    for (int i = 0; i < MOST_READS; i++) {
        int left = (int)recv(watch->netlink, bytes, sizeof bytes, 0);
        if (left <= 0) {
            *changed |= errno == ENOBUFS;
            return;
        }
        for (struct nlmsghdr *message = (struct nlmsghdr *)bytes; nlmsg_ok(message, left);
             message = nlmsg_next(message, &left))
            *changed |= is_worth_a_pass(message);
    }
}

/* The controller changes the external_ids of other interfaces as a switch joins. Those of the
 * bridge say which access ports it wants. */
static bool is_news(json_t *tables)
{
    json_t *interfaces = json_object_get(tables, "Interface");
    bool news = json_object_size(tables) != 1 || !interfaces;
    const char *uuid;
    json_t *update;

    json_object_foreach (interfaces, uuid, update) {
        const json_t *old = json_object_get(update, "old");
        news |= json_object_size(old) != 1 || !json_object_get(old, "external_ids") ||
                !strcmp(row_text(json_object_get(update, "new"), "name"), BRIDGE);
    }
    return news;
}

bool watch_read_database(struct watch *watch, bool *changed, struct error *error)
{
    struct database *database = &watch->database;
    struct buffer replies = {0};
    json_t *message = NULL;
    bool working = channel_receive(&database->channel, 0, error);

    while (working &&
           (working = rpc_next(&database->reader, &database->channel.input, &message, error)) &&
           message) {
        *changed |= !rpc_answer_echo(&replies, message) && json_object_get(message, "method") &&
                    is_news(json_array_get(json_object_get(message, "params"), 1));
        json_decref(message);
    }
    working = working && channel_send(&database->channel, replies.data, replies.length, error);
    buffer_free(&replies);
    return working;
}
