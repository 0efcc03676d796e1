/* A probe is a UDP datagram in a real graph, which takes it over one link and back, several times.
 * The sending switch reports it as it leaves, and again when it has returned. Both reports take the
 * same way to the controller, so the time between them is the link's alone; and they go by TCP, so
 * a loss is the link's too. */
#include "probes.h"

#include "figures.h"

#include <periplus/packet.h>
#include <periplus/pipeline.h>
#include <periplus/routing.h>

/* Link-local multicast, set aside for experiments (RFC 4727): no switch has it, and none routes it.
 */
#define PROBE_ADDRESS UINT32_C(0xe00000fe)

enum {
    PROBE_UDP_PORT = 55560,
    FRAME_LENGTH = 60,
    ETHERNET_HEADER = 14,
    IP_HEADER = 20,
    /* Beyond what its link's delay accounts for. Stalls and TCP's retries fit in it. */
    GRACE_MS = 1000,
    /* What a link that has never been measured is allowed for one crossing. */
    LONGEST_DELAY_MS = 1000,
};

void probes_declare(struct pp_module *self, pp_switch_id sw)
{
    struct pp_flows flows = pp_flows_begin(self, sw, "probes");

    pp_flow(
        flows, PP_STAGE_DELIVER, PP_PRIORITY_MODULE,
        PP_MATCH(pp_is(PP_PACKET_TYPE, PP_PACKET_IPV4), pp_is(PP_IP_DST, PROBE_ADDRESS)),
        PP_DO(pp_encap(PP_PACKET_ETHERNET), pp_set(PP_ETH_DST, PP_MAC_CONTROLLER), pp_notify(0)));
    pp_flows_end(flows);
}

/* No host ever reads it, so it has no checksums. */
static void write_probe(uint8_t *frame, pp_link_id link, uint64_t secret)
{
    uint8_t *at = pp_write(pp_write(frame, PP_MAC_GRAPH, 6) + 6, PP_ETH_IPV4, 2);

    at = pp_write(pp_write(at, 0x45c0, 2), FRAME_LENGTH - ETHERNET_HEADER, 2) + 4;
    at = pp_write(pp_write(at, 1, 1), PP_PROTO_UDP, 1) + 6;
    at = pp_write(at, PROBE_ADDRESS, 4);
    at = pp_write(pp_write(at, PROBE_UDP_PORT, 2), PROBE_UDP_PORT, 2);
    at = pp_write(at, FRAME_LENGTH - ETHERNET_HEADER - IP_HEADER, 2) + 2;
    pp_write(pp_write(at, link, 4), secret, 8);
}

bool probes_send(struct pp_module *self, const struct pp_link *link, uint8_t crossings)
{
    struct watch *watch = watch_of(self, link->id);
    struct probe probe = {PROBE_ASKED, .ms = pp_now_ms(self),
                          watch->from_b ? link->b.sw : link->a.sw, crossings};
    pp_link_id path[LONG_CROSSINGS];
    uint8_t frame[FRAME_LENGTH] = {0};

    for (size_t i = 0; i < crossings; i++)
        path[i] = link->id;
    pp_random(self, &probe.secret, sizeof probe.secret);
    write_probe(frame, link->id, probe.secret);
    if (!pp_route_send(self, probe.sender, path, crossings, frame, sizeof frame))
        return false;
    pp_packet_out(self, probe.sender, PP_DO(pp_notify(0)), frame, sizeof frame);
    watch->probes[watch->probes_sent++ % PROBES_KEPT] = probe;
    pp_count(self, "probes");
    return true;
}

static struct probe *find(struct watch *watch, pp_switch_id sender, uint64_t secret)
{
    struct probe *probe;

    for (uint32_t age = 0; (probe = probe_at(watch, age)); age++)
        if (probe->secret == secret && probe->sender == sender)
            return probe;
    return NULL;
}

const struct pp_link *probes_receive(struct pp_module *self, const struct pp_event *event)
{
    struct pp_packet packet;

    if (!pp_parse_packet(event->data, event->length, &packet) || packet.ip_dst != PROBE_ADDRESS)
        return NULL;
    const struct pp_link *link = pp_link_get(self, (pp_link_id)pp_read(&packet.payload, 4));
    struct probe *probe =
        link ? find(watch_of(self, link->id), event->sw, pp_read(&packet.payload, 8)) : NULL;
    if (!probe || probe->state == PROBE_RETURNED)
        return NULL;
    if (packet.eth_dst == PP_MAC_GRAPH) {
        if (probe->state == PROBE_ASKED)
            *probe = (struct probe){PROBE_LEFT, probe->secret, pp_now_ms(self), probe->sender,
                                    probe->crossings};
        return NULL;
    }
    /* Over a very short link it may be back before the report that it has left. */
    if (probe->state != PROBE_VOID)
        figures_note_delay(watch_of(self, link->id),
                           probe->state == PROBE_ASKED
                               ? 0
                               : (pp_now_ms(self) - probe->ms) * 1000 / probe->crossings);
    probe->state = PROBE_RETURNED;
    return link;
}

static uint64_t time_allowed_ms(struct pp_module *self, const struct watch *watch,
                                const struct probe *probe)
{
    uint64_t crossing_ms =
        watch->delays_seen ? 2 * figures_delay_us(watch) / 1000 : LONGEST_DELAY_MS;

    if (probe->state == PROBE_ASKED)
        return GRACE_MS + 3 * (uint64_t)pp_switch_get(self, probe->sender)->round_trip_ms;
    return GRACE_MS + probe->crossings * crossing_ms;
}

bool probes_expire(struct pp_module *self, const struct pp_link *link)
{
    struct watch *watch = watch_of(self, link->id);
    struct probe *probe;
    bool lost = false;

    for (uint32_t age = 0; (probe = probe_at(watch, age)); age++) {
        if ((probe->state != PROBE_ASKED && probe->state != PROBE_LEFT) ||
            pp_now_ms(self) - probe->ms < time_allowed_ms(self, watch, probe))
            continue;
        /* The sender may be out of touch because of this very link. Then the other end is not. */
        if (probe->state == PROBE_ASKED)
            watch->from_b = probe->sender == link->a.sw;
        lost |= probe->state == PROBE_LEFT;
        probe->state = probe->state == PROBE_LEFT ? PROBE_LOST : PROBE_VOID;
    }
    return lost;
}

void probes_void_latest(struct watch *watch)
{
    struct probe *probe;

    for (uint32_t age = 0; (probe = probe_at(watch, age)) && probe->state != PROBE_RETURNED; age++)
        probe->state = PROBE_VOID;
}

unsigned probes_lost_in_a_row(struct watch *watch)
{
    const struct probe *probe;
    unsigned lost = 0;

    for (uint32_t age = 0; (probe = probe_at(watch, age)) && probe->state != PROBE_RETURNED; age++)
        lost += probe->state == PROBE_LOST;
    return lost;
}
