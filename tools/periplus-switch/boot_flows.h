/* The flows with which a switch finds a controller. They know how to strip a graph and nothing of
 * what is in it, so that the encoding can change without a visit to any switch. */
#ifndef SWITCH_BOOT_FLOWS_H
#define SWITCH_BOOT_FLOWS_H

#include "access.h"
#include "data_bridge.h"

/* How each flow read back when it was known to be right. A flow whose actions are changed in place
 * keeps its cookie, and is found by this. It starts zeroed. */
typedef PP_ARRAY(struct seen_flow {
    uint64_t cookie;
    uint64_t digest;
    bool wanted;
}) flow_history;

/* Leaves the bridge with exactly these boot flows. Other flows stay. */
bool boot_flows_install(struct channel *management, const struct plan *plan,
                        const patch_list *patches, const port_numbers *access,
                        flow_history *history, struct error *error);

#endif
