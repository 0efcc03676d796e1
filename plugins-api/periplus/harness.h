/* The test harness: the controller's own host, with a virtual clock and switches that exist only in
 * memory. It needs no root and no Open vSwitch. Link with -lperiplus-harness.
 *
 * Each call delivers all the events that it causes. Timers fire only in pp_harness_advance().
 * Switches confirm their flows and apply their settings at once, but no packet crosses them.
 * Text that a call returns lasts until pp_harness_stop(). One harness runs at a time. */
#ifndef PERIPLUS_HARNESS_H
#define PERIPLUS_HARNESS_H

#include <periplus/module.h>

#pragma GCC visibility push(default)

/* Loads and starts the modules that this configuration text asks for. Relative directories in
 * module-path begin at the working directory. On failure the log says why. */
bool pp_harness_start(const char *config);
bool pp_harness_reload(const char *config);
void pp_harness_stop(void);

/* The network. Switch N of pp_harness_network() has the address 10.77.1.N, and 0 is the root. */

/* Adds "0-1 1-2": switches, ports and links that are up. It ends with pp_harness_advance(0). */
void pp_harness_network(const char *edges);
/* Switch N, or 0. */
pp_switch_id pp_harness_switch(unsigned number);
/* The first link between switches A and B, or 0. */
pp_link_id pp_harness_link(unsigned a, unsigned b);

/* Connects a new switch, or again one that was lost. Its session has this TCP port. */
pp_switch_id pp_harness_connect(const char *address, bool root, uint16_t session_port);
void pp_harness_disconnect(pp_switch_id sw);
/* Ports count from 1, and port N is called ethN unless it is given a name. */
struct pp_endpoint pp_harness_add_port(pp_switch_id sw, const char *name);
/* As `ovs-vsctl del-port` does. A later port may be given the same number. */
void pp_harness_remove_port(struct pp_endpoint port);
/* `live` is what the switch's own detector says. */
void pp_harness_set_port(struct pp_endpoint port, bool carrier, bool live);
/* Sets its pp_switch.round_trip_ms, which is otherwise 0. Nothing is delayed by it. */
void pp_harness_set_round_trip(pp_switch_id sw, uint32_t ms);
/* While it is stalled a switch confirms nothing. */
void pp_harness_stall(pp_switch_id sw, bool stalled);
/* From now on the switch rejects each new flow of this module's set, or with `set` NULL of any of
 * its sets. With `module` NULL it takes all again, and is offered what it had rejected. */
void pp_harness_reject(pp_switch_id sw, const char *module, const char *set);
/* Changes the switch's database from outside. NULL removes the key. */
void pp_harness_set_setting(pp_switch_id sw, struct pp_setting setting);

/* A module of the test's own, for every call in host.h: pp_link_seen(), pp_publish(),
 * pp_setting_get() and so on. What those cause is delivered by the harness's next call. */
struct pp_module *pp_harness_self(void);
void pp_harness_packet_in(struct pp_endpoint port, const void *frame, size_t length);
/* Moves the clock on, fires timers as they fall due, and serves descriptors that are ready. */
void pp_harness_advance(uint64_t ms);

/* What the modules have done. */

const char *pp_harness_log(void);
/* The declared flows, one to a line, as ovs-ofctl reads them. */
const char *pp_harness_flows(pp_switch_id sw);
/* How many times the switch has been sent a change of flows. */
size_t pp_harness_bundles(pp_switch_id sw);
/* The JSON that `periplusctl --json` gives for these words, or NULL, with the reason in the log. */
const char *pp_harness_command(const char *words);
/* The last part of each address on the primary path between the root and switch N: "0 1 6 7". */
const char *pp_harness_path(unsigned number, bool upward);

size_t pp_harness_event_count(const char *topic);
/* The latest event with this topic, or NULL. */
const struct pp_event *pp_harness_last_event(const char *topic);

struct pp_sent_packet {
    size_t size;
    pp_switch_id sw;
    const char *actions; /* as ovs-ofctl reads them */
    const uint8_t *frame;
    size_t length;
};

/* Takes the oldest Packet-Out that has not been taken, or returns NULL. */
const struct pp_sent_packet *pp_harness_take_packet(void);

/* Frees the log, the events, the packets and all text returned so far. For long tests. */
void pp_harness_clear_records(void);

#pragma GCC visibility pop

#endif
