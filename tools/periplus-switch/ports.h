/* The links, as ports of our bridge in Open vSwitch's database.
 *
 * Each link's Port row also records, in external_ids, what must outlive this process: which
 * kernel interface the port was opened on, and which of its offloads were turned off. */
#ifndef SWITCH_PORTS_H
#define SWITCH_PORTS_H

#include "change.h"

/* The Interface rows of our bridge's links, listed or not. The caller owns the array. */
json_t *ports_links(const json_t *tables);
/* Likewise of its access ports, and of both kinds. */
json_t *ports_access(const json_t *tables);
json_t *ports_links_and_access(const json_t *tables);
bool port_is_access(const json_t *interface);
/* Whether a link is an interface of the kernel's, and not a tunnel or the like. */
bool port_is_device(const json_t *interface);
/* 0 if Open vSwitch has not opened it. */
uint16_t port_number(const json_t *interface);
/* Whether another bridge has a port or an interface of this name. */
bool port_is_foreign(const json_t *tables, const char *name);

/* Inserts the listed ports that are missing, absent or not, and returns references to them. */
json_t *ports_insert_missing(struct change *change);
/* Takes out the ports that the plan drops. */
void ports_drop(struct change *change);

/* The userspace datapath keeps a dead socket when an interface is deleted and made again. So such a
 * port is closed by one change, and opened by the next. Its row and its number stay. */
void ports_close_stale(struct change *change);
void ports_open(struct change *change);

/* Call it before offloads are turned off. */
void ports_record(struct change *change);
/* Adds the offloads that were turned off. */
void port_recorded_offloads(const json_t *tables, const json_t *link, word_list *names);

#endif
