/* The steps that make an Open vSwitch ready to join, in order. Each changes only what is wrong. */
#ifndef SWITCH_PREPARE_H
#define SWITCH_PREPARE_H

#include "base/channel.h"
#include "plan.h"

enum preparation {
    PREPARED,
    NOT_YET,    /* it may work later, when Open vSwitch is running */
    IMPOSSIBLE, /* the command line asks for what cannot be */
};

/* On success `management`, unless NULL, is left open to the bridge, and hears what the agent must.
 */
enum preparation prepare(const struct plan *plan, struct channel *management, struct error *error);

/* Suits the boot flows to the ports that the bridge has now, and changes nothing else. */
bool prepare_flows_again(const struct plan *plan, struct error *error);

#endif
