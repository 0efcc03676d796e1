/* Events. They queue, and are delivered in order, never from inside another handler.
 * The network may have moved on since an event was published: read its state from the host. */
#ifndef PERIPLUS_EVENTS_H
#define PERIPLUS_EVENTS_H

#include <periplus/network.h>

/* Which fields are set depends on the topic. The others are zero. */
struct pp_event {
    size_t size;
    const char *topic;
    pp_switch_id sw;
    uint16_t port;
    pp_link_id link;
    const void *data; /* copied when published, so it must hold no pointers */
    size_t length;
    uint32_t address;
    uint32_t module; /* the `id` of a pp_module */
};

/* A subscription to this gets every event. */
#define PP_EVENT_ANY "*"

/* Published by the host. Modules add topics of their own; routing.h has some. */

/* sw: its session is up, and its ports and found flows can be read. */
#define PP_EVENT_SWITCH_CONNECTED "switch.connected"
/* sw: it has confirmed all its flows, and no module keeps it waiting. */
#define PP_EVENT_SWITCH_MANAGED "switch.managed"
/* sw: its session has ended. */
#define PP_EVENT_SWITCH_LOST "switch.lost"
/* sw: it is lost here, and is no longer this controller's: another controller has it, or the
 * operator has had it forgotten. Its links are forgotten. */
#define PP_EVENT_SWITCH_RELEASED "switch.released"
/* sw: the operator says that it is gone for good. This follows PP_EVENT_SWITCH_RELEASED. */
#define PP_EVENT_SWITCH_FORGOTTEN "switch.forgotten"
/* sw: another box has taken its place. It keeps its id, address and name, and its links go. */
#define PP_EVENT_SWITCH_REPLACED "switch.replaced"
/* sw: it has confirmed more of its declared flows. */
#define PP_EVENT_FLOWS_CONFIRMED "switch.flows-confirmed"
/* sw, data (a pp_meter_reading): an answer to pp_meters_read(). */
#define PP_EVENT_METER_READ "switch.meter-read"
/* sw: its database has connected, or a watched column has changed. */
#define PP_EVENT_SETTINGS_CHANGED "switch.settings-changed"

/* A reload has loaded or unloaded modules. Before this, each new one is sent the events that would
 * have told it of the network as it is. */
#define PP_EVENT_MODULES_CHANGED "modules.changed"

/* module: it has stopped. A service frees what it held for that module. */
#define PP_EVENT_MODULE_STOPPED "module.stopped"
/* sw, port: a port came, went or changed during a session. */
#define PP_EVENT_PORT_CHANGED "port.changed"
/* sw, port (of arrival), data (the Ethernet frame, which anyone on the link may have forged). */
#define PP_EVENT_PACKET_IN "packet.in"

/* link: seen for the first time. PP_EVENT_LINK_UP follows if it is usable. */
#define PP_EVENT_LINK_ADDED "link.added"
#define PP_EVENT_LINK_UP "link.up"
/* link, data (why, as text that ends with a zero). */
#define PP_EVENT_LINK_DOWN "link.down"
/* link: its cost, its lists, its configured capacity or detection time, whether it is held or
 * shared, or its hub, have changed. */
#define PP_EVENT_LINK_CHANGED "link.changed"
/* link: forgotten, because a port of it was removed or recabled. It can no longer be looked up. */
#define PP_EVENT_LINK_REMOVED "link.removed"
/* link: a module has measured it, and its quality has changed. No route follows that by itself. */
#define PP_EVENT_LINK_MEASURED "link.measured"

/* sw, port, link, data (the pp_neighbour as it was then). Each follows the like event of its link,
 * once for each end. */
#define PP_EVENT_NEIGHBOUR_ADDED "neighbour.added"
#define PP_EVENT_NEIGHBOUR_UP "neighbour.up"
#define PP_EVENT_NEIGHBOUR_DOWN "neighbour.down"
#define PP_EVENT_NEIGHBOUR_REMOVED "neighbour.removed"

/* address: a connection with the controller at that root has begun, or ended; see peer_want(). */
#define PP_EVENT_PEER_CONNECTED "peer.connected"
#define PP_EVENT_PEER_LOST "peer.lost"
/* address, data: one message. Every subscriber gets it, so it should begin with a tag. */
#define PP_EVENT_PEER_MESSAGE "peer.message"

#endif
