/* Switches that exist only in memory. */
#include "harness/world.h"

#include "host/events.h"
#include "host/flows.h"
#include "host/host.h"
#include "host/links.h"
#include "host/platform.h"
#include "host/settings.h"
#include "host/switches.h"

#include <periplus/packet.h>

enum {
    FIRST_SESSION_PORT = 40000
};
#define FIRST_ADDRESS UINT32_C(0x0a4d0100)

struct fake_switch {
    bool stalled;
    pp_ticket unconfirmed;
    size_t bundles;
    PP_ARRAY(uint64_t) cookies;
};

static PP_ARRAY(struct fake_switch) fakes;

static void apply(struct fake_switch *fake, const struct flow_change *change)
{
    fake->bundles++;
    for (size_t i = 0; i < change->deletions.count; i++)
        for (size_t place = fake->cookies.count; place-- > 0;)
            if (fake->cookies.items[place] == change->deletions.items[i])
                fake->cookies.items[place] = fake->cookies.items[--fake->cookies.count];
    for (size_t i = 0; i < change->additions.count; i++)
        pp_append(fake->cookies, change->additions.items[i].flow->cookie);
}

void platform_flows_changed(pp_switch_id sw)
{
    struct fake_switch *fake = pp_item(fakes, sw);
    struct flow_change change;
    if (flows_take_change(sw, &change))
        apply(fake, &change);
    fake->unconfirmed = change.ticket;
    if (!fake->stalled)
        flows_confirm(sw, change.ticket);
    flow_change_free(&change);
}

void platform_dismiss(pp_switch_id sw)
{
    settings_disconnect(sw);
    switches_disconnect(sw);
}

/* No other controller is ever connected. A test plays one by publishing its events. */
void platform_peers_changed(void)
{
}

bool platform_peer_send(uint32_t root, const void *message, size_t length)
{
    (void)root, (void)message, (void)length;
    return false;
}

void fabric_settle(void)
{
    do
        host_settle();
    while (tables_apply_changes());
}

void fabric_clear(void)
{
    for (size_t i = 0; i < fakes.count; i++)
        free(fakes.items[i].cookies.items);
    fakes.count = 0;
}

size_t pp_harness_bundles(pp_switch_id sw)
{
    fabric_settle();
    return pp_item(fakes, sw)->bundles;
}

void pp_harness_stall(pp_switch_id sw, bool stalled)
{
    struct fake_switch *fake = pp_item(fakes, sw);
    fake->stalled = stalled;
    if (!stalled && switches_connected(sw))
        flows_confirm(sw, fake->unconfirmed);
    fabric_settle();
}

static uint64_t mac_of(uint32_t address, uint16_t port)
{
    return UINT64_C(0x06) << 40 | (uint64_t)(address & 0xffffff) << 16 | port;
}

static void hand_over_flows(pp_switch_id sw)
{
    const struct fake_switch *fake = pp_item(fakes, sw);
    PP_ARRAY(struct found_flow) found = {0};
    for (size_t i = 0; i < fake->cookies.count; i++)
        pp_append(found,
                  (struct found_flow){fake->cookies.items[i], {sizeof(struct pp_found_flow)}});
    flows_observe(sw, found.items, found.count);
    free(found.items);
}

static struct pp_port port_of(uint32_t address, uint16_t number)
{
    struct pp_port port = {sizeof port, number, mac_of(address, number), true, true};
    snprintf(port.name, sizeof port.name, "eth%u", number);
    return port;
}

void fabric_connect(uint32_t address, bool root, uint16_t port_count)
{
    struct pp_port *ports = pp_allocate(port_count, sizeof *ports);
    for (uint16_t i = 0; i < port_count; i++)
        ports[i] = port_of(address, i + 1);
    hand_over_flows(switches_connect(
        (struct switch_identity){address, address, root, FIRST_SESSION_PORT}, ports, port_count));
    free(ports);
}

pp_switch_id pp_harness_connect(const char *address, bool root, uint16_t session_port)
{
    struct switch_identity identity = {.root = root, .session_port = session_port};
    PP_ARRAY(struct pp_port) ports = {0};
    if (!pp_parse_address(address, &identity.address))
        return 0;
    identity.dpid = identity.address;
    const struct switch_record *known = switches_find(identity.address);
    for (size_t i = 0; known && i < known->ports.count; i++)
        pp_append(ports, known->ports.items[i]);
    pp_append(ports,
              (struct pp_port){sizeof(struct pp_port), PP_PORT_LOCAL, mac_of(identity.address, 0)});
    pp_harness_disconnect(known ? known->view.id : 0);
    pp_switch_id sw = switches_connect(identity, ports.items, ports.count);
    free(ports.items);
    hand_over_flows(sw);
    tables_report(sw);
    fabric_settle();
    return sw;
}

void pp_harness_disconnect(pp_switch_id sw)
{
    if (!switches_connected(sw))
        return;
    settings_disconnect(sw);
    switches_disconnect(sw);
    fabric_settle();
}

struct pp_endpoint pp_harness_add_port(pp_switch_id sw, const char *name)
{
    const struct switch_record *record = switches_get(sw);
    if (!record || record->ports.count == PP_PORT_MAX)
        return (struct pp_endpoint){0};
    uint16_t number = (uint16_t)(record->ports.count + 1);
    struct pp_port port = port_of(record->view.address, number);
    if (name)
        snprintf(port.name, sizeof port.name, "%s", name);
    switches_update_port(sw, &port, false);
    tables_add_row(sw, port.name);
    fabric_settle();
    return (struct pp_endpoint){sw, number};
}

void pp_harness_set_port(struct pp_endpoint port, bool carrier, bool live)
{
    const struct pp_port *known = switches_port(port.sw, port.port);
    if (!known)
        return;
    struct pp_port changed = *known;
    changed.carrier = carrier;
    changed.live = carrier && live;
    switches_update_port(port.sw, &changed, false);
    fabric_settle();
}

void pp_harness_packet_in(struct pp_endpoint port, const void *frame, size_t length)
{
    publish(.topic = PP_EVENT_PACKET_IN, .sw = port.sw, .port = port.port, .data = frame,
            .length = length);
    fabric_settle();
}

pp_switch_id pp_harness_switch(unsigned number)
{
    const struct switch_record *record = switches_find(FIRST_ADDRESS + number);
    return record ? record->view.id : 0;
}

pp_link_id pp_harness_link(unsigned a, unsigned b)
{
    pp_switch_id near = pp_harness_switch(a);
    const struct link_record *record;
    for (size_t i = 0; near && (record = links_at(near, i)); i++)
        if (pp_far_end(&record->view, near).sw == pp_harness_switch(b))
            return record->view.id;
    return 0;
}

static struct pp_endpoint new_port_on(unsigned number)
{
    if (!pp_harness_switch(number))
        pp_harness_connect(pp_dotted(FIRST_ADDRESS + number), number == 0, FIRST_SESSION_PORT);
    return pp_harness_add_port(pp_harness_switch(number), NULL);
}

void pp_harness_network(const char *edges)
{
    for (char *rest = (char *)edges; rest[strspn(rest, " \n")];) {
        const char *start = rest;
        unsigned a = (unsigned)strtoul(rest, &rest, 10);
        if (rest == start || *rest++ != '-' || *rest < '0' || *rest > '9') {
            fprintf(stderr, "pp_harness_network: \"%s\" is not a list such as \"0-1 1-2\"\n",
                    edges);
            abort();
        }
        struct pp_endpoint near = new_port_on(a);
        links_seen(near, new_port_on((unsigned)strtoul(rest, &rest, 10)));
    }
    pp_harness_advance(0);
}
