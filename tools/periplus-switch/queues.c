#include "queues.h"

#include "findings.h"
#include "interfaces.h"
#include "ports.h"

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
    RETRY_MS = 60000,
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

static json_t *our_qos(struct change *change)
{
    const json_t *present = tables_tagged(change->tables, "QoS");
    if (!present)
        return change_insert(
            change, "QoS",
            json_pack("{s:s, s:o}", "type", "linux-noop", "external_ids", our_tag()));
    change_update(change, "QoS", present, json_pack("{s:s}", "type", "linux-noop"));
    return json_incref(json_object_get(present, "_uuid"));
}

void queues_change(struct change *change)
{
    json_t *links = ports_links(change->tables);
    json_t *qos = change->plan->rates.count ? our_qos(change) : NULL;
    for (size_t i = 0; i < json_array_size(links); i++) {
        const char *name = row_text(json_array_get(links, i), "name");
        const json_t *port = tables_named(change->tables, "Port", name);
        if (plan_rate_of(change->plan, name))
            change_update(change, "Port", port, json_pack("{s:O}", "qos", qos));
        else if (plan_drops_queues(change->plan, name) &&
                 row_refers_to(port, "qos", tables_tagged(change->tables, "QoS")))
            change_add(change,
                       operation_update("Port", port, json_pack("{s:[s, []]}", "qos", "set")));
    }
    json_decref(qos);
    json_decref(links);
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

enum {
    FILTERS = 5
};

struct filter {
    uint16_t protocol;
    int offset;
    uint32_t value, mask;
    bool for_users;
};

/* Each picks out one kind of traffic. Its priority is its index plus one. */
static struct filter filter_at(const struct plan *plan, size_t index)
{
    uint32_t network = prefix_mask(plan->prefix_length);
    const struct filter filters[FILTERS] = {
        {PP_ETH_NSH, AT_NSH_PATH, PP_USERS_SERVICE_INDEX, UINT32_MAX, .for_users = true},
        {ETH_P_ALL, AT_ETH_DST, (uint32_t)PP_MAC_PREFIX << 8, 0xffffff00},
        {ETH_P_ALL, AT_ETH_DST, (uint32_t)(PP_MAC_LIVENESS >> 16), UINT32_MAX},
        /* Graphs on a shared segment; a user's NSH has a service path. */
        {PP_ETH_NSH, AT_NSH_PATH, 0, 0xffffff00},
        {PP_ETH_ARP, AT_ARP_TARGET, plan->address & network, network},
    };
    return filters[index];
}

static int add_filters(const struct shaping *shaping)
{
    int status = 0;
    for (size_t i = 0; !status && i < FILTERS; i++) {
        struct filter wanted = filter_at(shaping->plan, i);
        struct rtnl_cls *filter = rtnl_cls_alloc();
        place(TC_CAST(filter), shaping->link, HANDLE(0), 0, "u32");
        rtnl_cls_set_prio(filter, (uint16_t)(i + 1));
        rtnl_cls_set_protocol(filter, wanted.protocol);
        rtnl_u32_add_key(filter, htonl(wanted.value), htonl(wanted.mask), wanted.offset, 0);
        rtnl_u32_set_classid(filter, HANDLE(wanted.for_users ? USER : CONTROL));
        rtnl_u32_set_cls_terminal(filter);
        status = rtnl_cls_add(shaping->socket, filter, NLM_F_CREATE);
        rtnl_cls_put(filter);
    }
    return status;
}

static bool is_wanted(const struct plan *plan, struct rtnl_cls *filter)
{
    size_t index = rtnl_cls_get_prio(filter) - 1U;
    uint32_t value;
    uint32_t mask;
    int offset;
    int offset_mask;
    return index < FILTERS && !strcmp(rtnl_tc_get_kind(TC_CAST(filter)), "u32") &&
           !rtnl_u32_get_key(filter, 0, &value, &mask, &offset, &offset_mask) &&
           ntohl(value) == filter_at(plan, index).value &&
           ntohl(mask) == filter_at(plan, index).mask;
}

static bool has_filters(const struct shaping *shaping)
{
    struct nl_cache *all = NULL;
    size_t found = 0;
    if (rtnl_cls_alloc_cache(shaping->socket, rtnl_link_get_ifindex(shaping->link), HANDLE(0),
                             &all))
        return false;
    for (struct nl_object *item = nl_cache_get_first(all); item; item = nl_cache_get_next(item))
        found += is_wanted(shaping->plan, (struct rtnl_cls *)item);
    nl_cache_free(all);
    return found >= FILTERS;
}

/* The user's class cannot have gone while its queue is there, nor the other while its filters are.
 */
static bool has_user_queue(const struct shaping *shaping)
{
    struct nl_cache *all = NULL;
    if (rtnl_qdisc_alloc_cache(shaping->socket, &all))
        return false;
    struct rtnl_qdisc *queue =
        rtnl_qdisc_get_by_parent(all, rtnl_link_get_ifindex(shaping->link), HANDLE(USER));
    bool right = queue && !strcmp(rtnl_tc_get_kind(TC_CAST(queue)), "pfifo") &&
                 rtnl_qdisc_fifo_get_limit(queue) == USER_QUEUE_PACKETS;
    rtnl_qdisc_put(queue);
    nl_cache_free(all);
    return right;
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
    if (present_rate(socket, link) == shaping->bytes_per_s && has_filters(shaping) &&
        has_user_queue(shaping))
        return 0;
    found_drift("the queues of %s are missing or wrong", rtnl_link_get_name(link));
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

/* One link's failure must not cost the others their queues. */
static void prepare_link(const struct plan *plan, const char *name, queue_history *history)
{
    uint32_t rate = plan_rate_of(plan, name);
    int status = rate ? with_link(name, shape, &(struct shaping){plan, rate}) : 0;

    if (plan_drops_queues(plan, name))
        queues_remove(name);
    if (!status || !interface_read(name, &(struct interface){0}))
        return;
    history->retry_ms = monotonic_ms() + RETRY_MS;
    error_set(&history->failure,
              "cannot set up queues on %s: %s; the kernel needs sch_htb and cls_u32", name,
              nl_geterror(status));
}

bool queues_prepare(const struct plan *plan, const json_t *tables, queue_history *history,
                    struct error *error)
{
    if (monotonic_ms() >= history->retry_ms) {
        json_t *links = ports_links(tables);
        *history = (queue_history){0};
        for (size_t i = 0; i < json_array_size(links); i++)
            prepare_link(plan, row_text(json_array_get(links, i), "name"), history);
        json_decref(links);
    }
    return !history->retry_ms || failure(error, "%s", history->failure.text);
}

static int clear_ours(struct nl_sock *socket, struct rtnl_link *link, void *context)
{
    return present_rate(socket, link) ? clear(socket, link, context) : 0;
}

void queues_remove(const char *interface)
{
    (void)with_link(interface, clear_ours, NULL);
}
