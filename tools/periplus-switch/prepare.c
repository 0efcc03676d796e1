#include "prepare.h"

#include "boot_flows.h"
#include "bridge.h"
#include "interfaces.h"
#include "management.h"

static enum preparation prepare_bridge(const struct plan *plan, struct error *error)
{
    struct database database;
    if (!database_open(&database, error))
        return NOT_YET;
    enum preparation outcome = NOT_YET;
    json_t *tables = bridge_read(&database, error);
    if (tables && !bridge_check(plan, tables, error))
        outcome = IMPOSSIBLE;
    else if (tables && interfaces_prepare_links(plan, error) &&
             bridge_apply(&database, plan, tables, error))
        outcome = PREPARED;
    json_decref(tables);
    database_close(&database);
    return outcome;
}

/* Open vSwitch clears a bridge's flows when it gets its first controller, so they come after. */
enum preparation prepare(const struct plan *plan, struct channel *management, struct error *error)
{
    struct channel channel;
    enum preparation outcome = prepare_bridge(plan, error);
    if (outcome != PREPARED)
        return outcome;
    if (!management_open(&channel, error))
        return NOT_YET;
    bool ready = interfaces_prepare_bridge(plan, error) &&
                 (!management || management_listen(&channel, error)) &&
                 boot_flows_install(&channel, plan, error);
    if (ready && management)
        *management = channel;
    else
        channel_close(&channel);
    return ready ? PREPARED : NOT_YET;
}
