/* The flows with which a switch finds a controller. They know how to strip a graph and nothing of
 * what is in it, so that the encoding can change without a visit to any switch. */
#ifndef SWITCH_BOOT_FLOWS_H
#define SWITCH_BOOT_FLOWS_H

#include "data_bridge.h"

/* Leaves the bridge with exactly these boot flows. Other flows stay. */
bool boot_flows_install(struct channel *management, const struct plan *plan,
                        const patch_list *patches, struct error *error);

#endif
