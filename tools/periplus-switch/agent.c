#include "agent.h"

#include "bridge.h"
#include "connection.h"
#include "interfaces.h"
#include "management.h"
#include "openflow/cookie.h"
#include "prepare.h"

#include <periplus/advert.h>

#include <fcntl.h>
#include <signal.h>
#include <sys/file.h>
#include <unistd.h>

enum {
    RETRY_MS = 200,
    ROOT_POLL_MS = 100,
    /* Time for the switch's report of this very advert to be acknowledged. */
    GRACE_MS = 200,
    /* An attempt needs time to succeed, and on a slow path more than the first of these. */
    FIRST_BACKOFF_MS = 250,
    LAST_BACKOFF_MS = 8000,
    /* A local advert means that a neighbour has just become able to help. */
    LOCAL_BACKOFF_MS = 140,
};

struct agent {
    const struct plan *plan;
    struct connection connection;
    uint64_t patience_ms; /* for silence on the session, as the last advert gave it */
    uint64_t attempt_ms, backoff_ms;
    uint64_t look_ms;  /* when to look at the connection; 0 for not at all */
    unsigned attempts; /* since a session last worked */
    bool suspect, warned;
    bool flows_stale;
};

static void on_advert(struct agent *agent, const struct pp_advert *advert)
{
    agent->patience_ms =
        advert->patience_ms > PP_ADVERT_PATIENCE_MS ? advert->patience_ms : PP_ADVERT_PATIENCE_MS;
    if (advert->hop_limit == PP_ADVERT_LOCAL_HOPS && agent->backoff_ms > LOCAL_BACKOFF_MS)
        agent->backoff_ms = LOCAL_BACKOFF_MS;
    if (!agent->look_ms)
        agent->look_ms = monotonic_ms();
}

static bool on_message(struct of_message message, void *context, struct error *error)
{
    struct agent *agent = context;
    struct pp_advert advert;
    struct pp_cursor frame;
    uint64_t cookie;
    uint16_t port;
    if (message.type == OF_PACKET_IN && of_read_packet_in(message.body, &port, &frame) &&
        pp_advert_read(frame.at, frame.left, &advert))
        on_advert(agent, &advert);
    if (message.type == OF_FLOW_REMOVED && of_read_flow_removed(message.body, &cookie) &&
        (cookie & COOKIE_CLASS_MASK) == COOKIE_BOOT)
        agent->flows_stale = true;
    agent->flows_stale |= message.type == OF_PORT_STATUS && of_port_came_or_went(message.body);
    (void)error;
    return true;
}

static bool connect_now(struct agent *agent, struct error *error)
{
    const struct plan *plan = agent->plan;
    if (monotonic_ms() - agent->attempt_ms < agent->backoff_ms)
        return true;
    agent->attempt_ms = monotonic_ms();
    agent->backoff_ms =
        agent->backoff_ms < FIRST_BACKOFF_MS ? FIRST_BACKOFF_MS : 2 * agent->backoff_ms;
    if (agent->backoff_ms > LAST_BACKOFF_MS)
        agent->backoff_ms = LAST_BACKOFF_MS;
    if (agent->connection.established)
        log_info("the session is silent, though the controller is heard; connecting again");
    /* The advert may have come by a link that works one way only, and ARP finds one that works
     * both. */
    bool by_arp = agent->attempts++ % 2;
    return (plan->root || interfaces_resolve_controller(plan, by_arp, error)) &&
           bridge_reconnect(plan, error);
}

/* Without this knowledge the agent leaves connecting to Open vSwitch. */
static bool know_connection(struct agent *agent)
{
    struct error error;
    if (connection_refresh(&agent->connection, agent->plan->controller, &error))
        return true;
    if (!agent->warned)
        log_warning("%s", error.text);
    agent->warned = true;
    return false;
}

static bool look_as_root(struct agent *agent, struct error *error)
{
    agent->look_ms = monotonic_ms() + ROOT_POLL_MS;
    if (!controller_listens()) {
        agent->backoff_ms = 0;
        return true;
    }
    if (!know_connection(agent))
        return true;
    if (!agent->connection.established)
        return connect_now(agent, error);
    agent->backoff_ms = FIRST_BACKOFF_MS;
    return true;
}

/* Runs only after an advert, so a controller is alive and a neighbour can reach it. */
static bool look(struct agent *agent, struct error *error)
{
    const struct connection *connection = &agent->connection;
    bool was_suspect = agent->suspect;
    agent->look_ms = 0;
    agent->suspect = false;
    if (!know_connection(agent))
        return true;
    if (connection->established &&
        connection->silent_ms <= agent->patience_ms + 2 * (uint64_t)connection->round_trip_ms) {
        agent->backoff_ms = FIRST_BACKOFF_MS;
        agent->attempts = 0;
        return true;
    }
    if (!connection->established || was_suspect)
        return connect_now(agent, error);
    agent->suspect = true;
    agent->look_ms = monotonic_ms() + GRACE_MS + connection->round_trip_ms;
    return true;
}

/* Returns when the switch must be prepared again, and says why. */
static void watch(const struct plan *plan, struct channel *management, struct error *why)
{
    struct agent agent = {.plan = plan, .look_ms = plan->root ? monotonic_ms() : 0};
    for (bool working = true; working;) {
        uint64_t now = monotonic_ms();
        if (agent.flows_stale) {
            agent.flows_stale = false;
            working = prepare_flows_again(plan, why);
        } else if (agent.look_ms && agent.look_ms <= now) {
            working = plan->root ? look_as_root(&agent, why) : look(&agent, why);
        } else {
            working = management_poll(management, agent.look_ms ? (int)(agent.look_ms - now) : -1,
                                      on_message, &agent, why);
        }
    }
}

static void stop(int signal)
{
    (void)signal;
    _exit(EXIT_SUCCESS);
}

/* With no run directory there is no Open vSwitch yet, and the next step says so. */
bool agent_exclude(struct error *error)
{
    static int lock = -1;
    char *path = ovs_path("periplus-agent.lock");
    if (lock < 0)
        lock = open(path, O_RDONLY | O_CREAT | O_CLOEXEC, 0600);
    free(path);
    return lock < 0 || !flock(lock, LOCK_EX | LOCK_NB) ||
           failure(error, "an agent is looking after this switch; stop it first (systemctl stop "
                          "periplus-switch)");
}

bool agent_run(const struct plan *plan, struct error *error)
{
    struct error reported = {""};
    signal(SIGTERM, stop);
    signal(SIGINT, stop);
    for (bool has_run = false;; usleep(RETRY_MS * 1000)) {
        struct channel management;
        enum preparation outcome =
            agent_exclude(error) ? prepare(plan, &management, error) : IMPOSSIBLE;
        if (outcome == IMPOSSIBLE && !has_run)
            return false;
        if (outcome == PREPARED) {
            has_run = true;
            log_info(BRIDGE " is prepared as %s", pp_dotted(plan->address));
            watch(plan, &management, error);
            channel_close(&management);
        }
        if (outcome == PREPARED || strcmp(error->text, reported.text) != 0)
            log_warning("%s; trying again", error->text);
        reported = *error;
    }
}
