#include "status.h"

#include "change.h"
#include "connection.h"
#include "interfaces.h"
#include "management.h"
#include "openflow/cookie.h"

#include <periplus/advert.h>

enum {
    /* Some rounds of C-Advs; and then as long as Open vSwitch may wait before it tries again. */
    LISTEN_MS = 3000,
    CONNECT_MS = 10000,
    LOOK_MS = 100,
};

struct link_status {
    struct pp_port port;
    uint64_t received;
    uint32_t advertiser;
};

struct status {
    uint32_t controller;
    PP_ARRAY(struct link_status) links;
    size_t boot_flows, declared_flows;
    bool root, carrier, traffic, adverts;
    struct connection connection;
};

static bool read_controller(struct status *status, struct error *error)
{
    struct database database;
    char address[16] = "";
    if (!database_open(&database, error))
        return false;
    json_t *tables = tables_read(&database, error);
    const json_t *bridge = tables_named(tables, "Bridge", BRIDGE);
    const json_t *row = tables_find(tables, "Controller", "_uuid",
                                    json_deep_copy(json_object_get(bridge, "controller")));
    bool found = sscanf(row_text(row, "target"), "%*3[a-z]:%15[0-9.]", address) == 1 &&
                 pp_parse_address(address, &status->controller);
    if (tables && !found)
        error_set(error, "not prepared: there is no bridge " BRIDGE
                         " with a controller; run periplus-switch with its flags");
    json_decref(tables);
    database_close(&database);
    return found;
}

static void on_reply(struct status *status, struct pp_cursor body)
{
    struct pp_port port;
    struct pp_found_flow flow;
    uint64_t cookie;
    unsigned what;
    bool more;
    if (!of_read_multipart(&body, &what, &more))
        return;
    while (what == OF_MULTIPART_PORTS && body.left && of_read_port(&body, &port))
        if (pp_port_is_link(&port))
            pp_append(status->links, (struct link_status){port, interface_received(port.name)});
    while (what == OF_MULTIPART_FLOWS && body.left && of_read_flow(&body, &cookie, &flow)) {
        bool is_boot = (cookie & COOKIE_CLASS_MASK) == COOKIE_BOOT;
        status->boot_flows += is_boot;
        status->declared_flows += (cookie & COOKIE_CLASS_MASK) == COOKIE_DECLARED;
        status->root = status->root && !(is_boot && flow.stage == PP_STAGE_LEARN_UPSTREAM);
    }
}

static bool on_message(struct of_message message, void *context, struct error *error)
{
    struct status *status = context;
    struct pp_advert advert;
    struct pp_cursor frame;
    uint16_t port;
    (void)error;
    if (message.type == OF_MULTIPART_REPLY)
        on_reply(status, message.body);
    if (message.type != OF_PACKET_IN || !of_read_packet_in(message.body, &port, &frame) ||
        !pp_advert_read(frame.at, frame.left, &advert))
        return true;
    status->adverts = true;
    for (size_t i = 0; i < status->links.count; i++)
        if (status->links.items[i].port.number == port)
            status->links.items[i].advertiser = advert.sender;
    return true;
}

/* A session that is refused lasts a moment too, so it must be the same one throughout. */
static bool listen_until(struct channel *channel, struct status *status, uint64_t end,
                         bool *connected, struct error *error)
{
    uint16_t port = 0;
    uint64_t since = 0;
    for (*connected = false; monotonic_ms() < end;) {
        if (!management_poll(channel, LOOK_MS, on_message, status, error) ||
            !connection_refresh(&status->connection, status->controller, error))
            return false;
        uint16_t present = status->connection.established ? status->connection.id.idiag_sport : 0;
        since = present == port ? since : monotonic_ms();
        port = present;
        *connected = port && monotonic_ms() - since > LISTEN_MS / 2 &&
                     status->connection.silent_ms < LISTEN_MS;
    }
    return true;
}

static bool observe(struct status *status, bool *connected, struct error *error)
{
    struct channel channel;
    struct buffer survey = {0};
    if (!management_open(&channel, error))
        return false;
    of_put_request(&survey, OF_MULTIPART_PORTS, 0);
    of_put_flows_request(&survey, OF_MULTIPART_FLOWS, 0, 0, 0);
    uint64_t last = monotonic_ms() + CONNECT_MS;
    bool working = management_ask(&channel, &survey, on_message, status, error) &&
                   management_listen(&channel, error);
    do
        working =
            working && listen_until(&channel, status, monotonic_ms() + LISTEN_MS, connected, error);
    while (working && !*connected && (status->adverts || (status->root && controller_listens())) &&
           monotonic_ms() < last);
    channel_close(&channel);
    return working;
}

static void print_links(struct status *status)
{
    for (size_t i = 0; i < status->links.count; i++) {
        const struct link_status *link = &status->links.items[i];
        bool traffic = interface_received(link->port.name) > link->received;
        status->carrier |= link->port.carrier;
        status->traffic |= traffic;
        printf("%-16s", link->port.name);
        if (link->advertiser)
            printf("C-Advs from %s\n", pp_dotted(link->advertiser));
        else
            puts(!link->port.carrier ? "no carrier"
                 : traffic           ? "traffic, but no C-Adv"
                                     : "carrier, but nothing comes in");
    }
}

static const char *what_is_missing(const struct status *status)
{
    if (!status->boot_flows)
        return "no boot flows: Open vSwitch has restarted; run periplus-switch again, best with "
               "--agent";
    if (status->root && !controller_listens())
        return "no controller: this is a root, and periplusd is not running on it";
    if (status->root || status->adverts)
        return "refused: the controller is there, but no session lasts; check --controller, that "
               "no other switch has this --address, the TLS flags, and the controller's log";
    if (!status->carrier)
        return "no carrier: check the cables, and the radios' power";
    if (!status->traffic)
        return "no neighbour: nothing comes in by any link; check the radios, and the switch at "
               "the far end";
    return "no C-Adv: a neighbour is there, but it is cut off too, or the controller is not "
           "running";
}

bool status_report(struct error *error)
{
    struct status status = {.root = true};
    bool connected = false;
    bool observed = read_controller(&status, error) && observe(&status, &connected, error);
    if (observed)
        print_links(&status);
    if (observed && connected)
        printf("connected to %s, with %zu of its flows\n", pp_dotted(status.controller),
               status.declared_flows);
    free(status.links.items);
    fflush(stdout);
    return observed && (connected || failure(error, "%s", what_is_missing(&status)));
}
