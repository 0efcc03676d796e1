#include "queues.h"

#include "interfaces.h"

#include <periplus/pipeline.h>

#include <arpa/inet.h>
#include <linux/if_ether.h>
#include <netlink/route/class.h>
#include <netlink/route/classifier.h>
#include <netlink/route/cls/u32.h>
#include <netlink/route/qdisc.h>
#include <netlink/route/qdisc/fifo.h>
#include <netlink/route/qdisc/htb.h>

#define HANDLE(minor) TC_HANDLE(0x5050, minor)

enum {
    WHOLE_LINK = 1,
    CONTROL = 0x10,
    USER = 0x20,
    USER_QUEUE_PACKETS = 30,
    QUANTUM = 1600,
    /* Offsets count from the end of the Ethernet header. */
    AT_ETH_DST = -14,
    AT_NSH_PATH = 4,
    AT_ARP_TARGET = 24,
};

struct shaping {
    const struct plan *plan;
    uint32_t bytes_per_s;
    struct nl_sock *socket;
    struct rtnl_link *link;
};

void queues_change(struct change *change)
{
    const json_t *present = tables_tagged(change->tables, "QoS");
    json_t *qos = present ? json_incref(json_object_get(present, "_uuid")) : NULL;
    for (size_t i = 0; i < change->plan->rates.count; i++) {
        if (!qos)
            qos = change_insert(
                change, "QoS",
                json_pack("{s:s, s:o}", "type", "linux-noop", "external_ids", our_tag()));
        change_update(change, "Port",
                      tables_named(change->tables, "Port", change->plan->rates.items[i].interface),
                      json_pack("{s:O}", "qos", qos));
    }
    json_decref(qos);
}

static void place(struct rtnl_tc *tc, struct rtnl_link *link, uint32_t parent, uint32_t handle,
                  const char *kind)
{
    rtnl_tc_set_link(tc, link);
    rtnl_tc_set_parent(tc, parent);
    if (handle)
        rtnl_tc_set_handle(tc, handle);
    if (kind)
        rtnl_tc_set_kind(tc, kind);
}

static int clear(struct nl_sock *socket, struct rtnl_link *link, void *context)
{
    struct rtnl_qdisc *qdisc = rtnl_qdisc_alloc();
    (void)context;
    place(TC_CAST(qdisc), link, TC_H_ROOT, 0, NULL);
    int status = rtnl_qdisc_delete(socket, qdisc);
    rtnl_qdisc_put(qdisc);
    return status;
}

static int add_qdisc(const struct shaping *shaping, bool is_root)
{
    struct rtnl_qdisc *qdisc = rtnl_qdisc_alloc();
    place(TC_CAST(qdisc), shaping->link, is_root ? TC_H_ROOT : HANDLE(USER),
          is_root ? HANDLE(0) : 0, is_root ? "htb" : "pfifo");
    int status = is_root ? rtnl_htb_set_defcls(qdisc, USER)
                         : rtnl_qdisc_fifo_set_limit(qdisc, USER_QUEUE_PACKETS);
    status = status ? status : rtnl_qdisc_add(shaping->socket, qdisc, NLM_F_CREATE);
    rtnl_qdisc_put(qdisc);
    return status;
}

/* Each is sure of half the link, and may borrow the rest; control traffic is served first. */
static int add_class(const struct shaping *shaping, uint32_t minor)
{
    struct rtnl_class *class = rtnl_class_alloc();
    place(TC_CAST(class), shaping->link, minor == WHOLE_LINK ? HANDLE(0) : HANDLE(WHOLE_LINK),
          HANDLE(minor), "htb");
    rtnl_htb_set_rate(class, minor == WHOLE_LINK ? shaping->bytes_per_s : shaping->bytes_per_s / 2);
    rtnl_htb_set_ceil(class, shaping->bytes_per_s);
    rtnl_htb_set_rbuffer(class, 2 * QUANTUM + shaping->bytes_per_s / 1000);
    rtnl_htb_set_cbuffer(class, 2 * QUANTUM + shaping->bytes_per_s / 1000);
    rtnl_htb_set_prio(class, minor == USER);
    rtnl_htb_set_quantum(class, QUANTUM);
    int status = rtnl_class_add(shaping->socket, class, NLM_F_CREATE);
    rtnl_class_put(class);
    return status;
}

static int add_filters(const struct shaping *shaping)
{
    uint32_t network = UINT32_MAX << (32 - shaping->plan->prefix_length);
    const struct {
        uint16_t protocol;
        int offset;
        uint32_t value, mask;
    } filters[] = {
        {ETH_P_ALL, AT_ETH_DST, (uint32_t)PP_MAC_PREFIX << 8, 0xffffff00},
        {ETH_P_ALL, AT_ETH_DST, (uint32_t)(PP_MAC_LIVENESS >> 16), UINT32_MAX},
        /* Graphs on a shared segment; a user's NSH has a service path. */
        {PP_ETH_NSH, AT_NSH_PATH, 0, 0xffffff00},
        {PP_ETH_ARP, AT_ARP_TARGET, shaping->plan->address & network, network},
    };
    int status = 0;
    for (size_t i = 0; !status && i < PP_COUNT(filters); i++) {
        struct rtnl_cls *filter = rtnl_cls_alloc();
        place(TC_CAST(filter), shaping->link, HANDLE(0), 0, "u32");
        rtnl_cls_set_prio(filter, (uint16_t)(i + 1));
        rtnl_cls_set_protocol(filter, filters[i].protocol);
        rtnl_u32_add_key(filter, htonl(filters[i].value), htonl(filters[i].mask), filters[i].offset,
                         0);
        rtnl_u32_set_classid(filter, HANDLE(CONTROL));
        rtnl_u32_set_cls_terminal(filter);
        status = rtnl_cls_add(shaping->socket, filter, NLM_F_CREATE);
        rtnl_cls_put(filter);
    }
    return status;
}

/* The rate that our queues have on this link, or 0. */
static uint32_t present_rate(struct nl_sock *socket, struct rtnl_link *link)
{
    struct nl_cache *classes = NULL;
    if (rtnl_class_alloc_cache(socket, rtnl_link_get_ifindex(link), &classes))
        return 0;
    struct rtnl_class *class =
        rtnl_class_get(classes, rtnl_link_get_ifindex(link), HANDLE(WHOLE_LINK));
    uint32_t rate = class ? rtnl_htb_get_rate(class) : 0;
    rtnl_class_put(class);
    nl_cache_free(classes);
    return rate;
}

static int shape(struct nl_sock *socket, struct rtnl_link *link, void *context)
{
    struct shaping *shaping = context;
    shaping->socket = socket;
    shaping->link = link;
    if (present_rate(socket, link) == shaping->bytes_per_s)
        return 0;
    (void)clear(socket, link, NULL);
    int status = add_qdisc(shaping, true);
    status = status ? status : add_class(shaping, WHOLE_LINK);
    status = status ? status : add_class(shaping, CONTROL);
    status = status ? status : add_class(shaping, USER);
    status = status ? status : add_qdisc(shaping, false);
    status = status ? status : add_filters(shaping);
    if (status)
        (void)clear(socket, link, NULL);
    return status;
}

bool queues_prepare(const struct plan *plan, struct error *error)
{
    for (size_t i = 0; i < plan->rates.count; i++) {
        const struct link_rate *rate = &plan->rates.items[i];
        int status =
            interface_mtu(rate->interface)
                ? with_link(rate->interface, shape, &(struct shaping){plan, rate->bytes_per_s})
                : 0;
        if (status)
            return failure(error,
                           "cannot set up queues on %s: %s; the kernel needs sch_htb and cls_u32",
                           rate->interface, nl_geterror(status));
    }
    return true;
}

static int clear_ours(struct nl_sock *socket, struct rtnl_link *link, void *context)
{
    return present_rate(socket, link) ? clear(socket, link, context) : 0;
}

void queues_remove(const char *interface)
{
    (void)with_link(interface, clear_ours, NULL);
}
