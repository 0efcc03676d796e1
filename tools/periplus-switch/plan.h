/* What the command line asks for. */
#ifndef SWITCH_PLAN_H
#define SWITCH_PLAN_H

#include "base/log.h"

#include <periplus/memory.h>

#define BRIDGE "periplus0"

struct link_rate {
    char interface[PP_PORT_NAME_SIZE];
    uint32_t bytes_per_s;
};

struct plan {
    enum {
        COMMAND_PREPARE,
        COMMAND_STATUS,
        COMMAND_REMOVE
    } command;
    uint32_t address, prefix_length, controller;
    bool root, agent;
    const char *datapath; /* "system", "netdev", or NULL for the best that there is */
    uint16_t upstream_timeout_s;
    char **interfaces;
    size_t interface_count;
    const char *data_bridge, *data_controller; /* each may be NULL */
    PP_ARRAY(struct link_rate) rates;
    char *ca, *certificate, *key; /* absolute paths; all NULL without TLS */
};

/* Exits on wrong usage. */
struct plan plan_read(int count, char **words);

void plan_free(struct plan *plan);

/* What a target of Open vSwitch's begins with. */
static inline const char *plan_scheme(const struct plan *plan)
{
    return plan->ca ? "ssl" : "tcp";
}

/* Made from the address, so that the datapath id outlives a reinstallation or a new port. */
static inline uint64_t plan_bridge_mac(const struct plan *plan)
{
    return UINT64_C(0x0250) << 32 | plan->address;
}

#endif
