#include "fabric.h"

#include <periplus/advert.h>
#include <periplus/memory.h>

enum {
    BRANCHES = 3,
    MOST_PORTS = BRANCHES + 2,
    /* Places in an Ethernet frame that holds IPv4. */
    ETH_SRC_AT = 6,
    IP_SRC_AT = 26,
    ADVERT_PORT_AT = 32,
};

struct end {
    struct site *site;
    uint16_t port;
};

struct site {
    struct actor actor; /* first, so that an actor leads back here */
    struct end far[MOST_PORTS + 1];
    bool down[MOST_PORTS + 1];
    bool has_flows;
    uint16_t flooded; /* the number of the last advert */
};

static struct target controller;
static struct site *sites;
static PP_ARRAY(struct end) links; /* one end of each */
static double last_change;

static void add_link(struct site *a, struct site *b)
{
    struct end near = {a, ++a->actor.port_count};
    struct end far = {b, ++b->actor.port_count};

    a->far[near.port] = far;
    b->far[far.port] = near;
    pp_append(links, near);
}

void fabric_begin(struct target target, uint32_t switches)
{
    controller = target;
    sites = pp_allocate(switches, sizeof *sites);
    for (uint32_t i = 0; i < switches; i++) {
        sites[i].actor.address = pool_address(target, i);
        if (i)
            add_link(&sites[(i - 1) / BRANCHES], &sites[i]);
        if (i && i % 2 == 0)
            add_link(&sites[i - 1], &sites[i]);
    }
    pool_connect(&sites[0].actor, target.address, target);
}

uint32_t fabric_link_count(void)
{
    return (uint32_t)links.count;
}

double fabric_last_change(void)
{
    return last_change;
}

static void set_port(struct end end, bool up)
{
    end.site->down[end.port] = !up;
    actor_put_port_status(&end.site->actor, end.port, up);
    pool_will_send(&end.site->actor);
}

void fabric_set_link(uint32_t link, bool up)
{
    struct end near = links.items[link];

    set_port(near, up);
    set_port(near.site->far[near.port], up);
}

static void report(struct end at, const void *frame, size_t length)
{
    actor_put_packet_in(&at.site->actor, at.port, frame, length);
    pool_will_send(&at.site->actor);
}

/* The anchor reports the SYN, as a real one does. */
static void join(struct end anchor, struct end newcomer)
{
    struct actor *actor = &newcomer.site->actor;
    uint8_t syn[60] = {0};

    pool_connect(actor, actor->address, controller);
    uint8_t *at = pp_write(syn, PP_MAC_CONTROLLER, 6);
    at = pp_write(at, actor_port_mac(actor, newcomer.port), 6);
    at = pp_write(at, UINT64_C(0x080045000028), 6); /* IPv4, 40 bytes */
    at = pp_write(at + 4, 64 << 8 | PP_PROTO_TCP, 2);
    at = pp_write(at + 2, actor->address, 4);
    at = pp_write(at, controller.address, 4);
    at = pp_write(at, actor->tcp_port, 2);
    at = pp_write(at, controller.port, 2);
    pp_write(at + 8, 0x5002, 2); /* no options; SYN */
    report(anchor, syn, sizeof syn);
}

/* Returns the switch that has got it, if that one has the flows to pass it on. */
static struct site *send_advert(struct end from, uint8_t *frame, size_t length)
{
    struct end to = from.site->far[from.port];

    if (from.site->down[from.port])
        return NULL;
    if (!to.site->actor.fd)
        join(from, to);
    if (!to.site->has_flows)
        return NULL;
    pp_write(frame + ETH_SRC_AT, actor_port_mac(&from.site->actor, from.port), 6);
    pp_write(frame + IP_SRC_AT, from.site->actor.address, 4);
    pp_write(frame + ADVERT_PORT_AT, from.port, 2);
    report(to, frame, length);
    return to.site;
}

static void flood(uint8_t *frame, size_t length, uint16_t number)
{
    PP_ARRAY(struct end) arrivals = {0};

    sites->flooded = number;
    pp_append(arrivals, (struct end){sites});
    for (size_t i = 0; i < arrivals.count; i++) {
        struct end at = arrivals.items[i];
        for (uint16_t port = 1; port <= at.site->actor.port_count; port++) {
            struct site *next =
                port == at.port ? NULL : send_advert((struct end){at.site, port}, frame, length);
            if (next && next->flooded != number) {
                next->flooded = number;
                pp_append(arrivals, at.site->far[port]);
            }
        }
    }
    free(arrivals.items);
}

/* 0 if the actions have no plain output. */
static uint64_t output_port(struct pp_cursor actions)
{
    while (actions.left) {
        uint64_t type = pp_read(&actions, 2);
        struct pp_cursor action = pp_take(&actions, pp_read(&actions, 2) - 4);
        if (!type)
            return pp_read(&action, 4);
    }
    return 0;
}

static void on_packet_out(struct site *site, struct pp_cursor body)
{
    struct pp_advert advert;

    pp_take(&body, 8);
    uint64_t actions_length = pp_read(&body, 8) >> 48;
    uint64_t port = output_port(pp_take(&body, actions_length));
    if (!pp_advert_read(body.at, body.left, &advert))
        return;
    uint8_t *frame = pp_duplicate(body.at, body.left);
    if (!port)
        flood(frame, body.left, advert.number);
    else if (port <= site->actor.port_count)
        send_advert((struct end){site, (uint16_t)port}, frame, body.left);
    free(frame);
}

void fabric_on_message(struct actor *actor, struct of_message message)
{
    struct site *site = (struct site *)actor;
    unsigned step;

    if (message.type == OF_PACKET_OUT) {
        on_packet_out(site, message.body);
    } else if (message.type == OF_EXPERIMENTER && of_read_bundle_step(message.body, &step) &&
               step == OF_BUNDLE_COMMIT) {
        site->has_flows = true;
        last_change = seconds_now();
    }
}
