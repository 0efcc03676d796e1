#include "field.h"

#include <periplus/advert.h>
#include <periplus/detector.h>
#include <periplus/routing.h>

enum {
    TICK_MS = 1000,
    TCP_FRAME = 54,
    IP_SOURCE_AT = 26,
    ADVERT_PORT_AT = 32,
};

#define FIRST_ADDRESS 0x0a4d0100
#define ANYCAST 0x0a4dfffe

struct field field;

/* It declares `site` and `port`. */
#define FOR_EACH_PORT()                                 \
    for (unsigned site = 0; site < FIELD_SITES; site++) \
        for (unsigned port = 1; port <= FIELD_PORTS; port++)

static struct pp_endpoint end_at(unsigned site, unsigned port)
{
    return (struct pp_endpoint){sw_of(site), (uint16_t)port};
}

static bool works(const struct field_port *port)
{
    return port->exists && !port->unplugged && !field.silent[port->segment];
}

static bool joined(unsigned site, unsigned port, unsigned other_site, unsigned other_port)
{
    const struct field_port *near = &field.ports[site][port];
    const struct field_port *far = &field.ports[other_site][other_port];

    return near != far && works(near) && works(far) && near->segment == far->segment;
}

bool field_carries(struct pp_endpoint a, struct pp_endpoint b)
{
    return joined(number_of(a.sw), a.port, number_of(b.sw), b.port);
}

static enum pp_switch_state state_of(unsigned site)
{
    return pp_switch_get(test_module, sw_of(site))->state;
}

static void connect_site(unsigned site, uint16_t tcp_port)
{
    pp_harness_connect(pp_dotted(FIRST_ADDRESS + site), site == 0, tcp_port);
}

void field_begin(void)
{
    field = (struct field){0};
    for (unsigned site = 0; site < FIELD_SITES; site++)
        connect_site(site, ++field.next_tcp_port);
}

void field_add_port(unsigned site, unsigned segment)
{
    if (pp_switch_get(test_module, sw_of(site))->port_count < FIELD_PORTS)
        field.ports[site][pp_harness_add_port(sw_of(site), NULL).port] =
            (struct field_port){true, false, segment};
}

void field_remove_port(unsigned site, uint16_t port)
{
    field.ports[site][port].exists = false;
    pp_harness_remove_port(end_at(site, port));
}

static void spread(unsigned from, bool reached[FIELD_SITES])
{
    reached[from] = true;
    for (unsigned out = 1; out <= FIELD_PORTS; out++)
        FOR_EACH_PORT ()
            if (!reached[site] && joined(from, out, site, port))
                spread(site, reached);
}

void field_find_reachable(bool reachable[FIELD_SITES])
{
    memset(reachable, 0, FIELD_SITES * sizeof *reachable);
    spread(0, reachable);
}

/* `flooded` is NULL for an advert that goes no further. */
static void send_advert(const struct pp_sent_packet *packet, unsigned from, unsigned out,
                        bool *flooded)
{
    uint8_t *frame = pp_duplicate(packet->frame, packet->length);

    pp_write(frame + IP_SOURCE_AT, FIRST_ADDRESS + from, 4);
    pp_write(frame + ADVERT_PORT_AT, out, 2);
    FOR_EACH_PORT () {
        if (!joined(from, out, site, port) || state_of(site) == PP_SWITCH_LOST)
            continue;
        pp_harness_packet_in(end_at(site, port), frame, packet->length);
        if (!flooded || flooded[site])
            continue;
        flooded[site] = true;
        for (unsigned next = 1; next <= FIELD_PORTS; next++)
            if (next != port)
                send_advert(packet, site, next, flooded);
    }
    free(frame);
}

static void carry_adverts(void)
{
    struct pp_advert advert;

    for (const struct pp_sent_packet *packet; (packet = pp_harness_take_packet());) {
        bool flooded[FIELD_SITES] = {true};
        char output[] = "output:0";
        if (!pp_advert_read(packet->frame, packet->length, &advert))
            continue;
        for (unsigned out = 1; out <= FIELD_PORTS; out++) {
            output[strlen("output:")] = (char)('0' + out);
            if (strstr(packet->actions, "resubmit") || strstr(packet->actions, output))
                send_advert(packet, number_of(packet->sw), out,
                            advert.hop_limit > PP_ADVERT_LOCAL_HOPS ? flooded : NULL);
        }
    }
}

static const char *setting_of(unsigned site, const char *interface, const char *key)
{
    const char *value = pp_setting_get(test_module, sw_of(site), interface, "bfd", key);

    return value ? value : "";
}

/* A port's own BFD session, or the one in a seat. */
struct session {
    unsigned site, port;
    char interface[24];
    const char *sends_from, *sends_to;
};

typedef PP_ARRAY(struct session) session_list;

static uint64_t mac_from(const char *text)
{
    uint64_t mac = 0;

    for (size_t at = 0; at < strlen(text); at += 3)
        mac = mac << 8 | strtoul(text + at, NULL, 16);
    return mac;
}

/* A seat's port is the one whose alias it sends from. */
static void add_session(session_list *sessions, struct session session)
{
    session.sends_from = setting_of(session.site, session.interface, "bfd_local_src_mac");
    session.sends_to = setting_of(session.site, session.interface, "bfd_local_dst_mac");
    for (unsigned port = 1; !session.port && *session.sends_from && port <= FIELD_PORTS; port++)
        if (field.ports[session.site][port].exists &&
            pp_port_alias(test_module, end_at(session.site, port)) == mac_from(session.sends_from))
            session.port = port;
    if (session.port && *setting_of(session.site, session.interface, "enable"))
        pp_append(*sessions, session);
}

/* Those of lost switches are not known, and count as off. */
static session_list find_sessions(void)
{
    session_list sessions = {0};

    for (unsigned site = 0; site < FIELD_SITES; site++) {
        for (unsigned i = 0; i < FIELD_PORTS + FIELD_SEATS; i++) {
            struct session session = {site, i < FIELD_PORTS ? i + 1 : 0};
            snprintf(session.interface, sizeof session.interface,
                     session.port ? "eth%u" : "bfd:s%u:live",
                     session.port ? i + 1 : i - FIELD_PORTS);
            add_session(&sessions, session);
        }
    }
    return sessions;
}

static bool has_peer(const session_list *sessions, const struct session *near)
{
    for (const struct session *far = sessions->items; far < sessions->items + sessions->count;
         far++)
        if (joined(near->site, near->port, far->site, far->port) &&
            !strcmp(near->sends_from, far->sends_to) && !strcmp(near->sends_to, far->sends_from))
            return !field.blocks_bfd[field.ports[near->site][near->port].segment];
    return false;
}

static void report_state(unsigned site, const char *interface, bool up)
{
    if (up != (pp_setting_get(test_module, sw_of(site), interface, "bfd_status", "state") != NULL))
        pp_harness_set_setting(
            sw_of(site), (struct pp_setting){interface, "bfd_status", "state", up ? "up" : NULL});
}

static void report_port(unsigned site, unsigned port, bool up)
{
    struct pp_port known = *pp_port_get(test_module, sw_of(site), (uint16_t)port);
    bool enabled = *setting_of(site, known.name, "enable");
    bool carrier = !field.ports[site][port].unplugged;
    bool live = carrier && (up || !enabled);

    if (known.carrier != carrier || known.live != live)
        pp_harness_set_port(end_at(site, port), carrier, live);
    report_state(site, known.name, up && enabled);
}

/* All are judged before any is reported, since a report changes the settings. */
static void run_bfd(void)
{
    session_list sessions = find_sessions();
    bool *up = pp_allocate(sessions.count, sizeof *up);
    bool port_is_up[FIELD_SITES][FIELD_PORTS + 1] = {0};

    for (size_t i = 0; i < sessions.count; i++)
        up[i] = has_peer(&sessions, &sessions.items[i]);
    for (size_t i = 0; i < sessions.count; i++) {
        const struct session *session = &sessions.items[i];
        if (!strchr(session->interface, ':'))
            port_is_up[session->site][session->port] = up[i];
        else if (*setting_of(session->site, session->interface, "enable"))
            report_state(session->site, session->interface, up[i]);
    }
    FOR_EACH_PORT ()
        if (field.ports[site][port].exists && state_of(site) != PP_SWITCH_LOST)
            report_port(site, port, port_is_up[site][port]);
    free(up);
    free(sessions.items);
}

/* The handshake succeeds only if the root has a route for it. */
static void try_to_join(unsigned site, unsigned port, struct pp_endpoint anchor)
{
    uint8_t frame[TCP_FRAME] = {[12] = 0x08, [14] = 0x45, [23] = PP_PROTO_TCP, [47] = 0x02};
    uint16_t tcp_port = ++field.next_tcp_port;

    pp_write(frame + 6, pp_port_get(test_module, sw_of(site), (uint16_t)port)->mac, 6);
    pp_write(pp_write(pp_write(pp_write(frame + IP_SOURCE_AT, FIRST_ADDRESS + site, 4), ANYCAST, 4),
                      tcp_port, 2),
             6653, 2);
    pp_harness_packet_in(anchor, frame, sizeof frame);
    const struct pp_event *ready = pp_harness_last_event(PP_EVENT_JOIN_ROUTE_READY);
    if (ready && ((const struct pp_join_route *)ready->data)->tcp_port == tcp_port)
        connect_site(site, tcp_port);
}

struct way {
    unsigned out;
    struct pp_endpoint anchor;
};

/* One attempt in each tick, by each way in turn. */
static void call_a_neighbour(unsigned from)
{
    static unsigned attempts[FIELD_SITES];
    PP_ARRAY(struct way) ways = {0};

    for (unsigned out = 1; out <= FIELD_PORTS; out++)
        FOR_EACH_PORT ()
            if (state_of(site) != PP_SWITCH_LOST && joined(from, out, site, port))
                pp_append(ways, (struct way){out, end_at(site, port)});
    if (ways.count) {
        struct way way = ways.items[attempts[from]++ % ways.count];
        try_to_join(from, way.out, way.anchor);
    }
    free(ways.items);
}

static void keep_sessions(void)
{
    bool reachable[FIELD_SITES];

    field_find_reachable(reachable);
    if (state_of(0) == PP_SWITCH_LOST)
        connect_site(0, ++field.next_tcp_port);
    for (unsigned site = 1; site < FIELD_SITES; site++) {
        if (!reachable[site])
            pp_harness_disconnect(sw_of(site));
        else if (state_of(site) == PP_SWITCH_LOST)
            call_a_neighbour(site);
    }
}

void field_run(uint64_t ms)
{
    do {
        uint64_t tick_ms = ms < TICK_MS ? ms : TICK_MS;
        run_bfd();
        keep_sessions();
        carry_adverts();
        pp_harness_advance(tick_ms);
        carry_adverts();
        ms -= tick_ms;
    } while (ms);
}
