#include "prepare.h"

#include "boot_flows.h"
#include "bridge.h"
#include "credentials.h"
#include "interfaces.h"
#include "management.h"
#include "queues.h"

/* Replaces the tables with what they are afterwards. */
static bool apply(struct database *database, const struct plan *plan, json_t **tables,
                  void (*describe)(struct change *), struct error *error)
{
    struct change change = {plan, *tables, json_array()};
    describe(&change);
    bool applied = database_apply(database, change.operations, error);
    json_decref(*tables);
    *tables = applied ? tables_read(database, error) : NULL;
    return *tables != NULL;
}

static void describe_bridge(struct change *change)
{
    credentials_change(change);
    bridge_change(change);
}

static void describe_sharing(struct change *change)
{
    data_bridge_change(change);
    queues_change(change);
}

static enum preparation prepare_bridges(const struct plan *plan, patch_list *patches,
                                        struct error *error)
{
    struct database database;
    if (!database_open(&database, error))
        return NOT_YET;
    enum preparation outcome = NOT_YET;
    json_t *tables = tables_read(&database, error);
    if (tables && !(bridge_check(plan, tables, error) && data_bridge_check(plan, tables, error) &&
                    credentials_check(plan, tables, error)))
        outcome = IMPOSSIBLE;
    else if (tables && interfaces_prepare_links(plan, error) &&
             apply(&database, plan, &tables, describe_bridge, error) &&
             bridge_check_taken(plan, tables, error) &&
             apply(&database, plan, &tables, describe_sharing, error))
        outcome = PREPARED;
    data_bridge_find_patches(tables, patches);
    json_decref(tables);
    database_close(&database);
    return outcome;
}

/* A switch with no queues is better than none, so an agent goes on without them. */
static bool prepare_queues(const struct plan *plan, struct error *error)
{
    if (queues_prepare(plan, error))
        return true;
    if (plan->agent)
        log_warning("%s", error->text);
    return plan->agent;
}

static bool prepare_flows(const struct plan *plan, const patch_list *patches,
                          struct channel *management, struct error *error)
{
    struct channel channel;
    if (!management_open(&channel, error))
        return false;
    bool ready = interfaces_prepare_bridge(plan, error) &&
                 (!management || management_listen(&channel, error)) &&
                 boot_flows_install(&channel, plan, patches, error) && prepare_queues(plan, error);
    if (ready && management)
        *management = channel;
    else
        channel_close(&channel);
    return ready;
}

bool prepare_flows_again(const struct plan *plan, struct error *error)
{
    struct database database;
    struct channel channel;
    patch_list patches = {0};

    if (!database_open(&database, error))
        return false;
    json_t *tables = tables_read(&database, error);
    data_bridge_find_patches(tables, &patches);
    bool ready = tables && management_open(&channel, error);
    if (ready) {
        ready = boot_flows_install(&channel, plan, &patches, error);
        channel_close(&channel);
    }
    free(patches.items);
    json_decref(tables);
    database_close(&database);
    return ready;
}

/* Open vSwitch clears a bridge's flows when it gets its first controller, so they come after. */
enum preparation prepare(const struct plan *plan, struct channel *management, struct error *error)
{
    patch_list patches = {0};
    enum preparation outcome = prepare_bridges(plan, &patches, error);
    if (outcome == PREPARED && !prepare_flows(plan, &patches, management, error))
        outcome = NOT_YET;
    free(patches.items);
    return outcome;
}
