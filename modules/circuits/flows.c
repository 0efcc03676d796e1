/* A customer's frame gets one NSH header with the label of the end that it is to leave by, and then
 * a graph. It is never looked at again: no stage that knows control traffic ever sees it bare. */
#include "flows.h"

#include "mtu.h"

#include <periplus/pipeline.h>

enum {
    LOW = PP_PRIORITY_MODULE,
    MIDDLE,
    HIGH,
    /* Graphs have 0. */
    LABEL_SERVICE_PATH = 1,
    ETH_TYPE_VLAN = 0x8100,
    TAG_PRESENT = 0x1000,
};

/* What becomes of the outer tag at the end that a frame leaves by. */
enum retagging {
    KEEP_TAG,
    REMOVE_TAG,
    ADD_TAG,
    CHANGE_TAG,
};

/* No stage of another module runs while these are in use. */
#define LIFTED_TAG PP_BITS(PP_XREG(5), 0, 16)
#define HAS_LIFTED_TAG PP_BITS(PP_XREG(5), 12, 1)
#define NEW_TAG PP_BITS(PP_XREG(5), 16, 16)
#define NEW_VLAN PP_BITS(PP_XREG(5), 16, 12)
#define OUT_PORT PP_BITS(PP_XREG(5), 32, 16)
#define RETAGGING PP_BITS(PP_XREG(5), 48, 2)
#define IS_TOO_LONG PP_BITS(PP_XREG(5), 50, 1)

#define TAG_IN_HEADER PP_BITS(PP_NSH_C3, 0, 16)
#define HAS_LABEL(label)                                                         \
    pp_is(PP_PACKET_TYPE, PP_PACKET_NSH), pp_is(PP_NSH_SPI, LABEL_SERVICE_PATH), \
        pp_is(PP_NSH_C1, (label) >> 32), pp_is(PP_NSH_C2, (label)&UINT32_MAX)
/* It must come last in a match: for a whole interface, it ends the list. */
#define COMES_FROM(end) \
    pp_is(PP_IN_PORT, (end)->port), pp_is((end)->vlan ? PP_VLAN_ID : 0, (end)->vlan)
#define COUNT(end, count) pp_meter((end)->first_meter + (count), PP_MAX_METER_PACKETS)

/* An end has two sets, so that a new graph does not set its meters back. */
static struct pp_flows begin(struct pp_module *self, const struct end *end, const char *part)
{
    char name[NAME_SIZE + END_TEXT_SIZE + 8];

    snprintf(name, sizeof name, "%s %s %s", part, end->text, end->circuit->name);
    struct pp_flows flows = pp_flows_begin(self, end->sw, name);
    pp_flows_isolate(flows);
    return flows;
}

static enum retagging retagging_at(const struct end *end)
{
    if (other_end(end)->vlan)
        return end->vlan ? CHANGE_TAG : REMOVE_TAG;
    return end->vlan ? ADD_TAG : KEEP_TAG;
}

#define AIM_AT(end)                                                            \
    pp_set(OUT_PORT, (end)->port), pp_set(NEW_TAG, TAG_PRESENT | (end)->vlan), \
        pp_set(RETAGGING, retagging_at(end))

static pp_ticket declare_port(struct pp_module *self, const struct end *end)
{
    struct pp_flows flows = begin(self, end, "port");
    uint32_t kbit = end->circuit->rate_kbit;

    pp_flow(flows, PP_STAGE_ENTRY, PPI_PRIORITY_ACCESS, PP_MATCH(COMES_FROM(end)),
            PP_DO(kbit ? pp_meter_kbit(end->first_meter + RECEIVED, kbit) : COUNT(end, RECEIVED),
                  pp_run(PP_STAGE_ACCESS_IN)));
    pp_flow(flows, PP_STAGE_ACCESS_WRAP, HIGH, PP_MATCH(pp_is(IS_TOO_LONG, 1), COMES_FROM(end)),
            PP_DO(COUNT(end, TOO_LARGE)));
    pp_flow(flows, PP_STAGE_DELIVER, LOW, PP_MATCH(HAS_LABEL(end->label)),
            PP_DO(COUNT(end, SENT), pp_copy(LIFTED_TAG, TAG_IN_HEADER), AIM_AT(end), pp_decap(),
                  pp_run(PP_STAGE_ACCESS_TAG)));
    return pp_flows_end(flows);
}

static void add_length_checks(struct pp_flows flows, const struct end *end)
{
    uint32_t longest = end->circuit->mtu ? end->circuit->mtu + ETHERNET_BYTES : UINT16_MAX;

    for (uint32_t tagged = end->vlan > 0; tagged < 2; tagged++) {
        uint32_t limit = longest + tagged * TAG_BYTES;
        pp_flow(flows, PP_STAGE_ACCESS_IN, LOW,
                PP_MATCH(pp_is(PP_VLAN_PRESENT, tagged), COMES_FROM(end)),
                PP_DO(pp_check_length(IS_TOO_LONG, limit < UINT16_MAX ? limit : UINT16_MAX),
                      pp_run(PP_STAGE_ACCESS_WRAP)));
    }
}

/* The kernel keeps a frame's outer tag apart from its bytes, and will not wrap it like that. So
 * there the tag is lifted into the header. A second tag would take its place, and cannot be read.
 * The kernel also pushes several NSH headers in one pass only onto IP, so other frames take two
 * passes. */
static void add_kernel_wrapping(struct pp_flows flows, const struct end *end,
                                const struct pp_action *wrap)
{
    static const uint16_t ip_types[] = {PP_ETH_IPV4, PP_ETH_IPV6};
    const struct pp_action *lift_and_wrap =
        PP_DO(pp_copy(LIFTED_TAG, PP_VLAN_TCI), pp_set(PP_VLAN_TCI, 0), pp_each(wrap),
              pp_copy(TAG_IN_HEADER, LIFTED_TAG));

    for (size_t i = 0; i < PP_COUNT(ip_types); i++)
        pp_flow(flows, PP_STAGE_ACCESS_WRAP, MIDDLE,
                PP_MATCH(pp_is(PP_ETH_TYPE, ip_types[i]), COMES_FROM(end)),
                PP_DO(pp_each(lift_and_wrap), pp_run(PP_STAGE_ROUTE)));
    pp_flow(flows, PP_STAGE_ACCESS_WRAP, MIDDLE,
            PP_MATCH(pp_is(PP_ETH_TYPE, ETH_TYPE_VLAN), COMES_FROM(end)), PP_DROP);
    pp_flow(flows, PP_STAGE_ACCESS_WRAP, LOW, PP_MATCH(COMES_FROM(end)),
            PP_DO(pp_each(lift_and_wrap), pp_encap(PP_PACKET_ETHERNET),
                  pp_run_anew(PP_STAGE_ACCESS_KERNEL)));
}

static void add_wrapping(struct pp_flows flows, const struct end *end)
{
    uint64_t label = other_end(end)->label;
    const struct pp_action *wrap =
        PP_DO(pp_encap(PP_PACKET_NSH), pp_set(PP_NSH_SPI, LABEL_SERVICE_PATH),
              pp_set(PP_NSH_C1, label >> 32), pp_set(PP_NSH_C2, label & UINT32_MAX));

    if (end->on_kernel)
        add_kernel_wrapping(flows, end, wrap);
    else
        pp_flow(flows, PP_STAGE_ACCESS_WRAP, LOW, PP_MATCH(COMES_FROM(end)),
                PP_DO(pp_each(wrap), pp_run(PP_STAGE_ROUTE)));
}

/* 0 if there is none to declare. */
static pp_ticket declare_way(struct pp_module *self, const struct end *end)
{
    const struct end *far = other_end(end);
    const struct pp_route *route = pp_route_get(self, end->route);

    if (!is_local(end->circuit) && (!route || route->why_not))
        return 0;
    /* Its graph may yet have to shrink. */
    if (route && !mtu_path_is_known(self, route) && pp_now_ms(self) - end->opened_ms < PATIENCE_MS)
        return 0;
    struct pp_flows flows = begin(self, end, "way");
    add_length_checks(flows, end);
    if (route) {
        add_wrapping(flows, end);
        pp_route_add_flows(self, end->route, flows, PP_MATCH(HAS_LABEL(far->label)));
    } else if (far->port) {
        pp_flow(flows, PP_STAGE_ACCESS_WRAP, LOW, PP_MATCH(COMES_FROM(end)),
                PP_DO(AIM_AT(far), pp_run(PP_STAGE_ACCESS_OUT)));
    }
    return pp_flows_end(flows);
}

void flows_declare(struct pp_module *self, struct end *end)
{
    if (!end->sw || end->conflict)
        return;
    if (!end->port) {
        if (pp_settings_known(self, end->sw))
            flows_withdraw(self, end);
        return;
    }
    pp_ticket port = declare_port(self, end);
    pp_ticket way = declare_way(self, end);
    end->ticket = way && port > way ? port : way;
}

void flows_withdraw_way(struct pp_module *self, const struct end *end)
{
    pp_flows_end(begin(self, end, "way"));
}

void flows_withdraw(struct pp_module *self, const struct end *end)
{
    pp_flows_end(begin(self, end, "port"));
    flows_withdraw_way(self, end);
}

/* Two VLANs of one interface may be joined, so a frame may leave by its port of arrival. */
void flows_declare_shared(struct pp_module *self, pp_switch_id sw)
{
    const struct pp_action *send = PP_DO(pp_set(PP_IN_PORT, PP_PORT_NONE), pp_output_to(OUT_PORT));

    if (!state_of(self, sw)->ends.count) {
        pp_flows_withdraw(self, sw, "access");
        return;
    }
    struct pp_flows flows = pp_flows_begin(self, sw, "access");
    pp_flows_isolate(flows);
    pp_flow(flows, PP_STAGE_ACCESS_KERNEL, LOW, PP_MATCH(pp_is(PP_ETH_TYPE, PP_ETH_NSH)),
            PP_DO(pp_decap(), pp_run(PP_STAGE_ROUTE)));
    pp_flow(flows, PP_STAGE_ACCESS_TAG, MIDDLE, PP_MATCH(pp_is(HAS_LIFTED_TAG, 1)),
            PP_DO(pp_push_vlan(), pp_copy(PP_VLAN_TCI, LIFTED_TAG), pp_run(PP_STAGE_ACCESS_OUT)));
    pp_flow(flows, PP_STAGE_ACCESS_TAG, LOW, PP_ANY, PP_DO(pp_run(PP_STAGE_ACCESS_OUT)));
    pp_flow(flows, PP_STAGE_ACCESS_OUT, LOW, PP_MATCH(pp_is(RETAGGING, KEEP_TAG)), send);
    pp_flow(flows, PP_STAGE_ACCESS_OUT, LOW, PP_MATCH(pp_is(RETAGGING, REMOVE_TAG)),
            PP_DO(pp_set(PP_VLAN_TCI, 0), pp_each(send)));
    pp_flow(flows, PP_STAGE_ACCESS_OUT, LOW, PP_MATCH(pp_is(RETAGGING, ADD_TAG)),
            PP_DO(pp_push_vlan(), pp_copy(PP_VLAN_TCI, NEW_TAG), pp_each(send)));
    pp_flow(flows, PP_STAGE_ACCESS_OUT, LOW, PP_MATCH(pp_is(RETAGGING, CHANGE_TAG)),
            PP_DO(pp_copy(PP_VLAN_ID, NEW_VLAN), pp_each(send)));
    pp_flows_end(flows);
}
