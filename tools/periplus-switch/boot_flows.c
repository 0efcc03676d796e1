#include "boot_flows.h"

#include "base/product.h"
#include "findings.h"
#include "management.h"
#include "openflow/cookie.h"

#include <periplus/memory.h>
#include <periplus/pipeline.h>

enum {
    LOW = PP_PRIORITY_BOOT,
    MIDDLE,
    HIGH,
    BUNDLE = 1,
    PIN_TIMEOUT_S = 5,
};

struct boot {
    const struct plan *plan;
    const patch_list *patches;
    const port_numbers *access;
    PP_ARRAY(struct pp_port) ports;
    flow_history installed;
    PP_ARRAY(struct of_flow) wanted;
};

static void add(struct boot *boot, uint8_t stage, uint16_t priority, const struct pp_match *match,
                const struct pp_action *actions)
{
    struct of_flow flow;
    struct error error;
    if (!of_flow_encode(PP_FLOW(stage, priority, match, actions), COOKIE_BOOT, &flow, &error)) {
        log_error("a boot flow is malformed: %s", error.text);
        abort();
    }
    pp_append(boot->wanted, flow);
}

static void add_finding(struct boot *boot)
{
    const struct plan *plan = boot->plan;
    add(boot, PP_STAGE_CLASSIFY, HIGH,
        PP_MATCH(PP_IS_OWN, PP_IS_ARP(PP_ARP_REQUEST), pp_is(PP_ARP_TPA, plan->controller)),
        PP_DO(pp_run(PP_STAGE_ALL_LINKS)));
    add(boot, PP_STAGE_CLASSIFY, LOW,
        PP_MATCH(PP_IS_ARP(PP_ARP_REPLY), pp_is(PP_ARP_SPA, plan->controller),
                 pp_is(PP_ARP_TPA, plan->address)),
        PP_DO(pp_run(PP_STAGE_LEARN_UPSTREAM), pp_prefer_upstream(), pp_output(PP_PORT_LOCAL)));
    add(boot, PP_STAGE_CLASSIFY, LOW, PP_MATCH(PP_IS_ADVERT),
        PP_DO(pp_uncached(PP_ETH_DST, 0), pp_run(PP_STAGE_LEARN_UPSTREAM), pp_notify(PP_AGENT_ID)));
    add(boot, PP_STAGE_LEARN_UPSTREAM, LOW, PP_ANY,
        PP_DO(pp_learn_upstream(plan->upstream_timeout_s)));
    add(boot, PP_STAGE_CLASSIFY, PP_PRIORITY_BOOT_CONNECT,
        PP_MATCH(PP_IS_OWN, PP_IS_TCP, pp_is(PP_IP_DST, plan->controller),
                 pp_is(PP_TCP_DST, OPENFLOW_PORT)),
        PP_DO(pp_uncached(PP_TCP_SRC, 0), pp_run(PP_STAGE_PINNED), pp_run(PP_STAGE_PLAIN_OUT)));
    /* The upstream port may change during a join, and the next may lead to another controller. So
     * a connection keeps to the port that its SYN left by. */
    add(boot, PP_STAGE_PINNED, HIGH, PP_MATCH(PP_IS_TCP, pp_is(PP_TCP_SYN, 1)),
        PP_DO(pp_learn(.stage = PP_STAGE_PINNED, .priority = LOW, .timeout_s = PIN_TIMEOUT_S,
                       .match = PP_LEARN_MATCH({PP_REG_SCRATCH, PP_REG_SCRATCH}),
                       .actions = PP_DO(pp_copy(PP_REG_UPSTREAM, PP_REG_UPSTREAM)))));
}

/* The source address tells the controller which port a SYN left by. */
static void add_plain_output(struct boot *boot)
{
    for (size_t i = 0; i < boot->ports.count; i++) {
        const struct pp_port *port = &boot->ports.items[i];
        add(boot, PP_STAGE_PLAIN_OUT, MIDDLE, PP_MATCH(pp_is(PP_REG_UPSTREAM, port->number)),
            PP_DO(pp_set(PP_ETH_SRC, port->mac), pp_output(port->number)));
    }
    add(boot, PP_STAGE_PLAIN_OUT, LOW, PP_ANY,
        PP_DO(pp_set(PP_ETH_SRC, plan_bridge_mac(boot->plan)), pp_output_to(PP_REG_UPSTREAM)));
}

static void add_delivery(struct boot *boot)
{
#define IS_BARE_IPV4 pp_is(PP_PACKET_TYPE, PP_PACKET_IPV4)
    const struct plan *plan = boot->plan;
    const struct pp_action *deliver =
        PP_DO(pp_encap(PP_PACKET_ETHERNET), pp_set(PP_ETH_DST, plan_bridge_mac(plan)),
              pp_set(PP_ETH_SRC, PP_MAC_CONTROLLER), pp_output(PP_PORT_LOCAL));
    add(boot, PP_STAGE_CLASSIFY, LOW,
        PP_MATCH(pp_is(PP_ETH_DST, PP_MAC_GRAPH), pp_is(PP_ETH_TYPE, PP_ETH_NSH),
                 pp_is(PP_NSH_MD_TYPE, 1)),
        PP_DO(pp_uncached(PP_NSH_C1, 0), pp_decap(), pp_run(PP_STAGE_DELIVER)));
    add(boot, PP_STAGE_DELIVER, LOW, PP_MATCH(pp_is(PP_PACKET_TYPE, PP_PACKET_NSH)),
        PP_DO(pp_decap(), pp_run(PP_STAGE_DELIVER)));
    add(boot, PP_STAGE_DELIVER, HIGH, PP_MATCH(IS_BARE_IPV4, pp_is(PP_IP_DST, plan->address)),
        deliver);
    if (!plan->root)
        return;
        /* A root's host may forward: to time servers and the like, and from one switch to another.
         * But on a shared segment it also sees the last hop of packets for its neighbours. Linux
         * drops those that have the root's own addresses as their source, and these flows drop
         * those from outside. */
#define IS_INSIDE(field) \
    pp_is(PP_PREFIX(field, plan->prefix_length), plan->address >> (32 - plan->prefix_length))
    add(boot, PP_STAGE_DELIVER, HIGH, PP_MATCH(IS_BARE_IPV4, pp_is(PP_IP_DST, plan->controller)),
        deliver);
    add(boot, PP_STAGE_DELIVER, HIGH,
        PP_MATCH(IS_BARE_IPV4, IS_INSIDE(PP_IP_SRC), IS_INSIDE(PP_IP_DST)), deliver);
    add(boot, PP_STAGE_DELIVER, MIDDLE, PP_MATCH(IS_BARE_IPV4, IS_INSIDE(PP_IP_DST)), PP_DROP);
#undef IS_INSIDE
    add(boot, PP_STAGE_DELIVER, LOW, PP_MATCH(IS_BARE_IPV4), deliver);
#undef IS_BARE_IPV4
}

/* ALL takes in a port that is added by hand, but would take in patch and access ports too. */
static void add_broadcast(struct boot *boot)
{
    PP_ARRAY(struct pp_action) outputs = {0};
    for (size_t i = 0; i < boot->ports.count; i++)
        pp_append(outputs, pp_output(boot->ports.items[i].number));
    pp_append(outputs, (struct pp_action){0});
    add(boot, PP_STAGE_ALL_LINKS, LOW, PP_ANY,
        boot->patches->count || boot->access->count ? outputs.items
                                                    : PP_DO(pp_output(PP_PORT_ALL)));
    free(outputs.items);
}

/* What is ours crosses to or from the data bridge in neither direction. */
static void add_fence(struct boot *boot)
{
    static const pp_field address_fields[] = {PP_IP_SRC, PP_IP_DST, PP_ARP_SPA, PP_ARP_TPA};
    uint32_t length = boot->plan->prefix_length;
    add(boot, PP_STAGE_SHARE, HIGH, PP_MATCH(pp_is(PP_MAC_PREFIX_FIELD, PP_MAC_PREFIX)), PP_DROP);
    add(boot, PP_STAGE_SHARE, HIGH, PP_MATCH(pp_is(PP_ETH_DST, PP_MAC_LIVENESS)), PP_DROP);
    /* Graphs to a port's own address. A user's NSH has a service path. */
    add(boot, PP_STAGE_SHARE, HIGH, PP_MATCH(pp_is(PP_ETH_TYPE, PP_ETH_NSH), pp_is(PP_NSH_SPI, 0)),
        PP_DROP);
    for (size_t i = 0; i < PP_COUNT(address_fields); i++)
        add(boot, PP_STAGE_SHARE, HIGH,
            PP_MATCH(
                pp_is(PP_ETH_TYPE, i < 2 ? PP_ETH_IPV4 : PP_ETH_ARP),
                pp_is(PP_PREFIX(address_fields[i], length), boot->plan->address >> (32 - length))),
            PP_DROP);
}

static void add_sharing(struct boot *boot)
{
    add_fence(boot);
    add(boot, PP_STAGE_CLASSIFY, PP_PRIORITY_NOT_OURS, PP_ANY, PP_DO(pp_run(PP_STAGE_SHARE)));
    for (size_t i = 0; i < boot->patches->count; i++) {
        struct patch patch = boot->patches->items[i];
        add(boot, PP_STAGE_ENTRY, HIGH, PP_MATCH(pp_is(PP_IN_PORT, patch.to_data)),
            PP_DO(pp_run(PP_STAGE_SHARE)));
        if (!patch.link)
            continue;
        add(boot, PP_STAGE_SHARE, LOW, PP_MATCH(pp_is(PP_IN_PORT, patch.to_data)),
            PP_DO(pp_output(patch.link)));
        add(boot, PP_STAGE_SHARE, LOW, PP_MATCH(pp_is(PP_IN_PORT, patch.link)),
            PP_DO(pp_output(patch.to_data)));
    }
}

static void add_all(struct boot *boot)
{
    add(boot, PP_STAGE_ENTRY, LOW, PP_ANY,
        PP_DO(pp_run(PP_STAGE_UPSTREAM), pp_run(PP_STAGE_OBSERVE), pp_run(PP_STAGE_CLASSIFY)));
    for (size_t i = 0; i < boot->access->count; i++)
        add(boot, PP_STAGE_ENTRY, PP_PRIORITY_SESSION,
            PP_MATCH(pp_is(PP_IN_PORT, boot->access->items[i])), PP_DROP);
    if (!boot->plan->root)
        add_finding(boot);
    else
        add(boot, PP_STAGE_CLASSIFY, LOW, PP_MATCH(PP_IS_ADVERT), PP_DO(pp_notify(PP_AGENT_ID)));
    if (boot->patches->count)
        add_sharing(boot);
    if (!boot->plan->root)
        add_broadcast(boot);
    add_plain_output(boot);
    add_delivery(boot);
}

static bool on_survey(struct of_message message, void *context, struct error *error)
{
    struct boot *boot = context;
    struct pp_port port;
    struct pp_found_flow flow;
    uint64_t cookie;
    unsigned what;
    bool more;
    if (message.type != OF_MULTIPART_REPLY || !of_read_multipart(&message.body, &what, &more))
        return true;
    while (what == OF_MULTIPART_PORTS && message.body.left && of_read_port(&message.body, &port))
        if (pp_port_is_link(&port))
            pp_append(boot->ports, port);
    while (what == OF_MULTIPART_FLOWS && message.body.left) {
        uint64_t digest = of_flow_digest(message.body);
        if (!of_read_flow(&message.body, &cookie, &flow))
            break;
        pp_append(boot->installed, (struct seen_flow){cookie, digest});
    }
    return !message.body.failed || failure(error, "ovs-vswitchd sent a malformed reply");
}

static bool survey(struct channel *management, struct boot *boot, struct error *error)
{
    struct buffer requests = {0};
    boot->ports.count = boot->installed.count = 0;
    of_put_request(&requests, OF_MULTIPART_PORTS, 0);
    of_put_flows_request(&requests, OF_MULTIPART_FLOWS, 0, COOKIE_BOOT, COOKIE_CLASS_MASK);
    return management_ask(management, &requests, on_survey, boot, error);
}

/* NULL if there is none. */
static struct seen_flow *find_flow(const flow_history *flows, uint64_t cookie)
{
    for (size_t i = 0; i < flows->count; i++)
        if (flows->items[i].cookie == cookie)
            return &flows->items[i];
    return NULL;
}

/* Marks the flow as wanted, if it is installed and has not been changed. */
static bool claim(struct boot *boot, uint64_t cookie, const flow_history *history)
{
    struct seen_flow *installed = find_flow(&boot->installed, cookie);
    const struct seen_flow *known = find_flow(history, cookie);
    if (!installed || (known && known->digest != installed->digest))
        return false;
    installed->wanted = true;
    return true;
}

static void put_difference(struct boot *boot, const flow_history *history, struct buffer *bundle)
{
    struct buffer additions = {0};
    for (size_t i = 0; i < boot->wanted.count; i++) {
        uint64_t cookie = boot->wanted.items[i].cookie;
        if (claim(boot, cookie, history))
            continue;
        if (find_flow(history, cookie))
            found_drift("boot flows have been deleted or changed");
        of_put_bundled_add(&additions, 0, BUNDLE, &boot->wanted.items[i]);
    }
    for (size_t i = 0; i < boot->installed.count; i++)
        if (!boot->installed.items[i].wanted)
            of_put_bundled_delete(bundle, 0, BUNDLE, boot->installed.items[i].cookie);
    buffer_bytes(bundle, additions.data, additions.length);
    buffer_free(&additions);
}

/* Open vSwitch would commit the rest of a bundle of which it had refused a part. */
static bool send_bundle(struct channel *management, struct buffer *bundle, struct error *error)
{
    if (!management_ask(management, bundle, NULL, NULL, error))
        return false;
    of_put_bundle_step(bundle, 0, BUNDLE, OF_BUNDLE_COMMIT);
    return management_ask(management, bundle, NULL, NULL, error);
}

/* On success, boot->installed holds the flows as they now read back. */
static bool install(struct channel *management, struct boot *boot, const flow_history *history,
                    struct error *error)
{
    struct buffer bundle = {0};
    if (!survey(management, boot, error))
        return false;
    add_all(boot);
    put_difference(boot, history, &bundle);
    return !bundle.length ||
           (send_bundle(management, &bundle, error) && survey(management, boot, error));
}

bool boot_flows_install(struct channel *management, const struct plan *plan,
                        const patch_list *patches, const port_numbers *access,
                        flow_history *history, struct error *error)
{
    struct boot boot = {plan, patches, access};
    bool installed = install(management, &boot, history, error);
    for (size_t i = 0; i < boot.wanted.count; i++)
        free(boot.wanted.items[i].body);
    free(boot.wanted.items);
    free(boot.ports.items);
    free(installed ? history->items : boot.installed.items);
    if (installed)
        *history = boot.installed;
    return installed;
}
