/* Hears of changes in the kernel and in Open vSwitch's database. What it hears only hurries the
 * agent's next pass, which finds out for itself what is different. So a lost report does no harm.
 */
#ifndef SWITCH_WATCH_H
#define SWITCH_WATCH_H

#include "database.h"

struct watch {
    struct database database;
    int netlink;
};

bool watch_open(struct watch *watch, struct error *error);
void watch_close(struct watch *watch);

/* Each is for when its descriptor is readable, and sets `changed` if a pass is worth making. */
void watch_read_netlink(struct watch *watch, bool *changed);
bool watch_read_database(struct watch *watch, bool *changed, struct error *error);

#endif
