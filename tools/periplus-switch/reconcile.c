#include "reconcile.h"

#include "addresses.h"
#include "bridge.h"
#include "credentials.h"
#include "fence.h"
#include "findings.h"
#include "interfaces.h"
#include "management.h"
#include "ports.h"

#include <periplus/access.h>

#include <signal.h>

struct pass {
    struct reconciler *reconciler;
    const struct plan *plan;
    struct database database;
    json_t *tables; /* as they are now */
    struct error *error;
    port_numbers guarded; /* the access ports that have their boot flows */
};

/* Takes over the change's operations. Returns once ovs-vswitchd has acted on them. */
static bool commit(struct pass *pass, struct change *change)
{
    if (!json_array_size(change->operations)) {
        json_decref(change->operations);
        return true;
    }
    json_t *tables = database_apply(&pass->database, change->operations, pass->error)
                         ? tables_read(&pass->database, pass->error)
                         : NULL;
    if (tables) {
        json_decref(pass->tables);
        pass->tables = tables;
    }
    return tables != NULL;
}

static bool apply(struct pass *pass, void (*describe)(struct change *))
{
    struct change change = {pass->plan, pass->tables, json_array()};

    describe(&change);
    return commit(pass, &change);
}

/* For a step that the switch can join without. */
static bool optional(const struct pass *pass, bool done)
{
    if (!done && pass->reconciler->is_agent)
        found_problem("%s", pass->error->text);
    return done || pass->reconciler->is_agent;
}

static void describe_dropping(struct change *change)
{
    data_bridge_drop_ends(change);
    ports_drop(change);
}

static bool drop_ports(struct pass *pass)
{
    json_t *before = json_incref(pass->tables);
    json_t *links = ports_links(before);
    bool dropped = apply(pass, describe_dropping);

    for (size_t i = 0; dropped && i < json_array_size(links); i++)
        if (plan_drops_port(pass->plan, row_text(json_array_get(links, i), "name")))
            link_restore(before, json_array_get(links, i));
    json_decref(before);
    json_decref(links);
    return dropped;
}

static void describe_bridge(struct change *change)
{
    credentials_change(change);
    bridge_change(change);
}

/* Stopping between the two changes would leave a port closed, so that has to wait. */
static bool close_and_open(struct pass *pass, void (*close)(struct change *),
                           void (*open)(struct change *))
{
    sigset_t stopping;
    sigset_t before;

    sigemptyset(&stopping);
    sigaddset(&stopping, SIGTERM);
    sigaddset(&stopping, SIGINT);
    sigprocmask(SIG_BLOCK, &stopping, &before);
    bool done = apply(pass, close) && apply(pass, open);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return done;
}

/* Only a running ovs-vswitchd's account of its ports can be believed. So this opens its management
 * socket first, and leaves that open on success. */
static bool reopen_what_is_dead(struct pass *pass, struct channel *management)
{
    struct interface own;

    if (!management_open(management, pass->error))
        return false;
    if (!interface_read(BRIDGE, &own) && pass->reconciler->is_agent) {
        channel_close(management);
        found_drift("the interface " BRIDGE " has been deleted");
        if (!close_and_open(pass, bridge_close, bridge_change) ||
            !management_open(management, pass->error))
            return false;
    }
    if (close_and_open(pass, ports_close_stale, ports_open))
        return true;
    channel_close(management);
    return false;
}

static void describe_sharing(struct change *change)
{
    data_bridge_change(change);
    queues_change(change);
}

static bool record(struct pass *pass)
{
    struct change change = {pass->plan, pass->tables, json_array()};

    ports_record(&change);
    fence_record(&change);
    change_record(&change, "Interface", tables_named(pass->tables, "Interface", BRIDGE),
                  PP_ACCESS_VERSION_KEY, PP_ACCESS_VERSION);
    if (pass->reconciler->state_directory)
        change_record(&change, "Bridge", tables_named(pass->tables, "Bridge", BRIDGE),
                      STATE_DIRECTORY_KEY, pass->reconciler->state_directory);
    return commit(pass, &change);
}

static bool close_access(struct pass *pass)
{
    json_t *before = json_incref(pass->tables);
    bool closed = apply(pass, access_close);

    access_restore(before, pass->tables);
    json_decref(before);
    return closed;
}

static bool install_flows(struct pass *pass, struct channel *management)
{
    patch_list patches = {0};

    data_bridge_find_patches(pass->tables, &patches);
    access_find_ports(pass->plan, pass->tables, &pass->guarded);
    bool installed = boot_flows_install(management, pass->plan, &patches, &pass->guarded,
                                        &pass->reconciler->flows, pass->error);
    free(patches.items);
    return installed;
}

/* The controller is answered only when a new port's offloads are right. */
static bool open_access(struct pass *pass)
{
    struct change change = {pass->plan, pass->tables, json_array()};

    access_open(&change, &pass->guarded);
    bool is_new = json_array_size(change.operations);
    if (!commit(pass, &change) || (is_new && !record(pass)))
        return false;
    if (is_new)
        links_finish(pass->plan, pass->tables);
    return apply(pass, access_answer);
}

/* Open vSwitch clears a bridge's flows when it gets its first controller, so they come after that.
 * They also come after the offloads, since the first packet that they wrap would need those right.
 */
static bool run_steps(struct pass *pass)
{
    struct reconciler *reconciler = pass->reconciler;
    struct channel management;

    if (!close_access(pass) ||
        !links_raise(pass->plan, &reconciler->links, &reconciler->again_ms, pass->error) ||
        !apply(pass, describe_bridge) || !bridge_check_taken(pass->tables, pass->error) ||
        !drop_ports(pass) || !reopen_what_is_dead(pass, &management))
        return false;
    bool done = optional(pass, apply(pass, describe_sharing)) && optional(pass, record(pass));
    if (done) {
        links_finish(pass->plan, pass->tables);
        fence_prepare(pass->tables);
    }
    if (done && !reconciler->is_agent)
        addresses_hasten_arp();
    done = done && addresses_prepare(pass->plan, pass->error) && install_flows(pass, &management) &&
           optional(pass,
                    queues_prepare(pass->plan, pass->tables, &reconciler->queues, pass->error)) &&
           optional(pass, open_access(pass));
    channel_close(&management);
    return done;
}

bool reconcile(struct reconciler *reconciler, const struct plan *plan, bool setting_up,
               struct error *error)
{
    struct pass pass = {reconciler, plan, .error = error};

    reconciler->again_ms = UINT64_MAX;
    if (!database_open(&pass.database, error))
        return false;
    findings_begin(setting_up);
    /* At first, ovs-vswitchd may still be starting, or be busy with another program's change. */
    bool done = (!setting_up || database_apply(&pass.database, json_array(), error)) &&
                (pass.tables = tables_read(&pass.database, error)) && run_steps(&pass);
    findings_end();
    json_decref(pass.tables);
    free(pass.guarded.items);
    database_close(&pass.database);
    return done;
}

void reconciler_free(struct reconciler *reconciler)
{
    free(reconciler->links.items);
    free(reconciler->flows.items);
}
