#include "source.h"

#include "registers.h"

#include <periplus/domains.h>
#include <periplus/packet.h>

#define VERDICT_ON(branch) PP_BITS(WINDOW, 16 * (branch), 16)
#define IS_IPV4 pp_is(PP_ETH_TYPE, PP_ETH_IPV4)

typedef PP_ARRAY(struct pp_action) action_list;

static void append_actions(action_list *list, const struct pp_action *actions)
{
    for (; actions->type != PP_ACTION_END; actions++)
        pp_append(*list, *actions);
}

/* Consumes the actions. */
static void add_flow(struct pp_flows flows, uint8_t stage, size_t priority,
                     const struct pp_match *match, action_list *actions)
{
    pp_append(*actions, (struct pp_action){0});
    pp_flow(flows, stage, (uint16_t)priority, match, actions->items);
    free(actions->items);
}

static action_list push_actions(const struct branch *branch, bool for_users)
{
    action_list actions = {0};
    append_actions(&actions, PP_DO(pp_set(SLOT_CODE, slot_code(branch->slot)), LOOK_UP_SLOT));
    if (!for_users)
        pp_append(actions, pp_decap());
    for (size_t header = branch_headers(branch); header-- > 0;) {
        pp_append(actions, pp_encap(PP_PACKET_NSH));
        if (for_users)
            pp_append(actions, pp_set(PP_NSH_SI, PP_USERS_SERVICE_INDEX));
        for (size_t word = 0; word < 4 && branch_word(branch, header, word); word++)
            pp_append(actions,
                      pp_set(PP_NSH_C1 + (pp_field)word, branch_word(branch, header, word)));
    }
    pp_append(actions, pp_run(PP_STAGE_EMIT));
    return actions;
}

static void add_push(struct pp_flows flows, uint8_t stage, size_t priority,
                     const struct pp_match *match, const struct branch *branch, bool for_users)
{
    action_list actions = push_actions(branch, for_users);

    add_flow(flows, stage, priority, match, &actions);
}

bool source_send(struct pp_module *self, pp_switch_id sw, const struct tree *tree,
                 const void *frame, size_t length)
{
    struct encoded encoded;

    tree_encode(tree, 0, &encoded);
    action_list actions = push_actions(&encoded.branches[0], false);
    pp_append(actions, (struct pp_action){0});
    bool sent = pp_packet_out(self, sw, actions.items, frame, length);
    free(actions.items);
    return sent;
}

/* One flow asks about every first hop but the last. Then the branch with the most dead ones
 * before it, and so the highest priority, is pushed. */
static void add_forks(struct pp_flows flows, size_t priority, const struct pp_match *selector,
                      const struct encoded *encoded, bool for_users)
{
    action_list probes = {0};
    PP_ARRAY(struct pp_match) match = {0};
    for (size_t i = 0; i + 1 < encoded->count; i++)
        append_actions(&probes,
                       PP_DO(pp_set(SLOT_CODE, slot_code(encoded->branches[i].slot)), LOOK_UP_SLOT,
                             ASK_DETECTORS, pp_copy(VERDICT_ON(i), PP_REG_VERDICT)));
    pp_append(probes, pp_run(PP_STAGE_PUSH));
    add_flow(flows, PP_STAGE_ROUTE, priority, selector, &probes);
    for (; selector->field; selector++)
        pp_append(match, *selector);
    for (size_t i = 0; i < encoded->count; i++) {
        pp_append(match, (struct pp_match){0});
        add_push(flows, PP_STAGE_PUSH, priority + i, match.items, &encoded->branches[i], for_users);
        match.items[match.count - 1] = pp_is(VERDICT_ON(i), PP_PORT_NONE);
    }
    free(match.items);
}

static void add_route(struct pp_flows flows, size_t priority, const struct pp_match *selector,
                      const struct tree *tree, uint16_t last_slot)
{
    struct encoded encoded;
    tree_encode(tree, last_slot, &encoded);
    if (encoded.count == 1)
        add_push(flows, PP_STAGE_ROUTE, priority, selector, &encoded.branches[0], tree->for_users);
    else
        add_forks(flows, priority, selector, &encoded, tree->for_users);
}

void source_add_opened(struct pp_flows flows, const struct pp_match *selector,
                       const struct tree *tree)
{
    add_route(flows, PPI_PRIORITY_OPENED_ROUTE, selector, tree, 0);
}

/* A route that the switch rejects must not hold back all the others. */
static struct pp_flows begin_route(struct pp_module *self, pp_switch_id sw, const char *name)
{
    struct pp_flows flows = pp_flows_begin(self, sw, name);

    pp_flows_isolate(flows);
    return flows;
}

static struct pp_flows begin_join(struct pp_module *self, pp_switch_id root,
                                  const struct pp_join_route *join)
{
    char name[32];

    snprintf(name, sizeof name, "join %s:%u", pp_dotted(join->address), join->tcp_port);
    return begin_route(self, root, name);
}

static void add_own_traffic(struct pp_flows flows)
{
    pp_flow(flows, PP_STAGE_CLASSIFY, PP_PRIORITY_MODULE, PP_MATCH(PP_IS_OWN, IS_IPV4),
            PP_DO(pp_run(PP_STAGE_ROUTE)));
}

void source_declare_root(struct pp_module *self, pp_switch_id root)
{
    struct pp_flows flows = pp_flows_begin(self, root, "own");
    add_own_traffic(flows);
    pp_flows_end(flows);
}

static struct pp_flows begin_towards(struct pp_module *self, pp_switch_id sw, const char *kind,
                                     uint32_t address)
{
    char name[32];

    snprintf(name, sizeof name, "%s %s", kind, pp_dotted(address));
    return begin_route(self, sw, name);
}

pp_ticket source_declare_down(struct pp_module *self, const struct pp_switch *sw,
                              const struct tree *tree)
{
    struct pp_flows flows = begin_towards(self, sw->domain, "to", sw->address);
    if (tree->steps.count)
        add_route(flows, PPI_PRIORITY_CONTROL_ROUTE,
                  PP_MATCH(IS_IPV4, pp_is(PP_IP_DST, sw->address)), tree, 0);
    return pp_flows_end(flows);
}

/* Domains may disagree for a moment on which way a root lies, so each one takes from the TTL. */
void source_declare_onward(struct pp_module *self, pp_switch_id sw, uint32_t root,
                           const struct tree *tree)
{
    struct pp_flows flows = begin_towards(self, sw, "root", root);
    pp_flow(flows, PP_STAGE_DELIVER, PP_PRIORITY_MODULE,
            PP_MATCH(pp_is(PP_PACKET_TYPE, PP_PACKET_IPV4), pp_is(PP_IP_DST, root)),
            PP_DO(pp_dec_ttl(), pp_encap(PP_PACKET_ETHERNET), pp_run(PP_STAGE_ROUTE)));
    if (tree)
        add_route(flows, PPI_PRIORITY_PEER_ROUTE, PP_MATCH(IS_IPV4, pp_is(PP_IP_DST, root)), tree,
                  0);
    pp_flows_end(flows);
}

void source_withdraw_onward(struct pp_module *self, pp_switch_id sw, uint32_t root)
{
    pp_flows_end(begin_towards(self, sw, "root", root));
}

/* Only the present session moves onto the graph. A later one leaves by the upstream port, so that
 * a switch whose whole graph is dead can still join again. */
void source_declare_up(struct pp_module *self, const struct pp_switch *sw, const struct tree *tree)
{
    const struct pp_site *site = pp_site(self);
    struct pp_flows flows = pp_flows_begin(self, sw->id, "own");
    add_own_traffic(flows);
    add_route(flows, PPI_PRIORITY_CONTROL_ROUTE, PP_MATCH(IS_IPV4), tree, 0);
    pp_flow(flows, PP_STAGE_CLASSIFY, PP_PRIORITY_SESSION,
            PP_MATCH(PP_IS_OWN, PP_IS_TCP, pp_is(PP_TCP_SRC, sw->session_port),
                     pp_is(PP_TCP_DST, site->openflow_port)),
            PP_DO(pp_run(PP_STAGE_ROUTE)));
    pp_flow(flows, PP_STAGE_CLASSIFY, PP_PRIORITY_BOOT_CONNECT + 1,
            PP_MATCH(PP_IS_OWN, IS_IPV4, pp_is(PP_REG_UPSTREAM, 0)), PP_DO(pp_run(PP_STAGE_ROUTE)));
    pp_flows_end(flows);
}

pp_ticket source_declare_join(struct pp_module *self, pp_switch_id root,
                              const struct pp_join_route *join, const struct tree *tree,
                              uint16_t last_slot)
{
    struct pp_flows flows = begin_join(self, root, join);
#define IS_ANSWER                                                                                \
    PP_IS_TCP, pp_is(PP_IP_DST, join->address), pp_is(PP_TCP_SRC, pp_site(self)->openflow_port), \
        pp_is(PP_TCP_DST, join->tcp_port)
    add_route(flows, PPI_PRIORITY_JOIN_ROUTE, PP_MATCH(IS_ANSWER), tree, last_slot);
    /* On a shared segment, anchors of two domains may both carry the connection up. The host whose
     * answer came second would reset it. */
    if (pp_has_domains(self))
        pp_flow(flows, PP_STAGE_ROUTE, PPI_PRIORITY_JOIN_ROUTE + 1,
                PP_MATCH(IS_ANSWER, pp_is(PP_TCP_RST, 1), pp_is(PP_TCP_ACK, 0)), PP_DROP);
#undef IS_ANSWER
    return pp_flows_end(flows);
}

void source_withdraw_join(struct pp_module *self, pp_switch_id root,
                          const struct pp_join_route *join)
{
    pp_flows_end(begin_join(self, root, join));
}
