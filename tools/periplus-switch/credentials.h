/* The files by which Open vSwitch proves who it is, and knows the controller. */
#ifndef SWITCH_CREDENTIALS_H
#define SWITCH_CREDENTIALS_H

#include "change.h"

/* The wrong files would strand the switch, so they are checked before anything is changed. */
bool credentials_check(const struct plan *plan, const json_t *tables, struct error *error);

void credentials_change(struct change *change);

#endif
