#include "agent.h"

#include "bridge.h"
#include "connection.h"
#include "interfaces.h"
#include "management.h"
#include "openflow/cookie.h"
#include "prepare.h"
#include "rota.h"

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
    /* Long enough for a controller to restart. */
    ROOT_PATIENCE_MS = 2000,
    /* After both of these, the upstream port is in doubt. Any sooner, and a controller that
     * restarts would lose switches to its neighbours. */
    DOUBT_ATTEMPTS = 4,
    DOUBT_MS = 5000,
};

struct agent {
    struct plan *plan; /* its `root` is the part that the switch plays now */
    bool born_root;
    uint64_t controller_ms; /* when a root's controller last listened */
    uint64_t role_ms;       /* when a root next looks for it */
    bool other_domain;      /* has been heard since then */
    bool stranded;          /* since a session last worked, its own domain has fallen silent */
    struct connection connection;
    struct channel *management;
    struct rota rota;
    uint64_t patience_ms; /* for silence on the session, as the last advert gave it */
    uint64_t attempt_ms, backoff_ms;
    uint64_t look_ms;          /* when to look at the connection; 0 for not at all */
    unsigned attempts;         /* since a session last worked */
    uint64_t first_attempt_ms; /* of those */
    bool suspect, warned;
    bool flows_stale;
};

/* A flood takes any way that there is. So where none comes, no detector can mend the session, and
 * there is nothing to be patient for. */
static void on_advert(struct agent *agent, uint16_t port, const struct pp_advert *advert)
{
    bool stranded = advert->hop_limit == PP_ADVERT_STRANDED_HOPS;

    agent->patience_ms = !stranded && advert->patience_ms > PP_ADVERT_PATIENCE_MS
                             ? advert->patience_ms
                             : PP_ADVERT_PATIENCE_MS;
    if ((advert->hop_limit == PP_ADVERT_LOCAL_HOPS || (stranded && !agent->stranded)) &&
        agent->backoff_ms > LOCAL_BACKOFF_MS)
        agent->backoff_ms = LOCAL_BACKOFF_MS;
    rota_hear(&agent->rota, port, advert->hop_limit == PP_ADVERT_LOCAL_HOPS);
    agent->stranded |= stranded;
    agent->other_domain |= advert->domain && advert->domain != agent->plan->address;
    if (!agent->look_ms || stranded)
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
        on_advert(agent, port, &advert);
    if (message.type == OF_FLOW_REMOVED && of_read_flow_removed(message.body, &cookie) &&
        (cookie & COOKIE_CLASS_MASK) == COOKIE_BOOT)
        agent->flows_stale = true;
    agent->flows_stale |= message.type == OF_PORT_STATUS && of_port_came_or_went(message.body);
    (void)error;
    return true;
}

/* The advert may have come by a link that works one way only, and ARP finds one that works both. */
static bool choose_way(struct agent *agent, struct error *error)
{
    struct buffer requests = {0};

    if (!agent->attempts)
        agent->first_attempt_ms = agent->attempt_ms;
    if (!interfaces_resolve_controller(agent->plan, agent->attempts++ % 2, error))
        return false;
    if (agent->attempts <= DOUBT_ATTEMPTS ||
        agent->attempt_ms - agent->first_attempt_ms < DOUBT_MS) {
        agent->rota = (struct rota){0};
        return true;
    }
    return rota_steer(&agent->rota, &requests, error) &&
           management_ask(agent->management, &requests, on_message, agent, error);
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
    return (plan->root || choose_way(agent, error)) && bridge_reconnect(plan, error);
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

static bool connect_as_root(struct agent *agent, struct error *error)
{
    if (!know_connection(agent))
        return true;
    if (!agent->connection.established)
        return connect_now(agent, error);
    agent->backoff_ms = FIRST_BACKOFF_MS;
    return true;
}

static bool change_role(struct agent *agent, const char *why, struct error *error)
{
    agent->plan->root = !agent->plan->root;
    return failure(error, "%s", why);
}

/* A root holds the anycast address, so it can join another domain only as an ordinary switch. */
static bool look_for_controller(struct agent *agent, struct error *error)
{
    uint64_t now = monotonic_ms();

    agent->role_ms = now + ROOT_POLL_MS;
    if (controller_listens()) {
        agent->controller_ms = now;
        agent->other_domain = false;
        return agent->plan->root ? connect_as_root(agent, error)
                                 : change_role(agent, "the controller is back", error);
    }
    if (!agent->plan->root)
        return true;
    agent->backoff_ms = 0;
    return !agent->other_domain || now - agent->controller_ms < ROOT_PATIENCE_MS ||
           change_role(agent, "no controller runs here, and another domain is heard", error);
}

/* Runs only after an advert, so a controller is alive and a neighbour can reach it. */
static bool look(struct agent *agent, struct error *error)
{
    const struct connection *connection = &agent->connection;
    bool was_suspect = agent->suspect;
    agent->look_ms = 0;
    agent->suspect = false;
    if (agent->plan->root || !know_connection(agent))
        return true;
    if (connection->established &&
        connection->silent_ms <= agent->patience_ms + 2 * (uint64_t)connection->round_trip_ms) {
        agent->backoff_ms = FIRST_BACKOFF_MS;
        agent->attempts = 0;
        agent->stranded = false;
        return true;
    }
    if (!connection->established || was_suspect || agent->stranded)
        return connect_now(agent, error);
    agent->suspect = true;
    agent->look_ms = monotonic_ms() + GRACE_MS + connection->round_trip_ms;
    return true;
}

/* -1 if nothing is due. */
static int time_to_wait(const struct agent *agent, uint64_t now)
{
    if (agent->born_root && (!agent->look_ms || agent->role_ms < agent->look_ms))
        return (int)(agent->role_ms - now);
    return agent->look_ms ? (int)(agent->look_ms - now) : -1;
}

/* Returns when the switch must be prepared again, and says why. */
static void watch(struct plan *plan, bool born_root, struct channel *management, struct error *why)
{
    struct agent agent = {plan, born_root, .controller_ms = monotonic_ms(),
                          .management = management};
    for (bool working = true; working;) {
        uint64_t now = monotonic_ms();
        if (agent.flows_stale) {
            agent.flows_stale = false;
            working = prepare_flows_again(plan, why);
        } else if (born_root && agent.role_ms <= now) {
            working = look_for_controller(&agent, why);
        } else if (agent.look_ms && agent.look_ms <= now) {
            working = look(&agent, why);
        } else {
            working =
                management_poll(management, time_to_wait(&agent, now), on_message, &agent, why);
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

bool agent_run(const struct plan *given, struct error *error)
{
    struct plan plan = *given;
    struct error reported = {""};
    signal(SIGTERM, stop);
    signal(SIGINT, stop);
    for (bool has_run = false;;) {
        struct channel management;
        bool was_root = plan.root;
        enum preparation outcome =
            agent_exclude(error) ? prepare(&plan, &management, error) : IMPOSSIBLE;
        if (outcome == IMPOSSIBLE && !has_run)
            return false;
        if (outcome == PREPARED) {
            has_run = true;
            log_info(BRIDGE " is prepared as %s", pp_dotted(plan.address));
            watch(&plan, given->root, &management, error);
            channel_close(&management);
        }
        if (plan.root != was_root) {
            log_info("%s; this is now %s", error->text,
                     plan.root ? "a root" : "an ordinary switch");
            continue;
        }
        if (outcome == PREPARED || strcmp(error->text, reported.text) != 0)
            log_warning("%s; trying again", error->text);
        reported = *error;
        usleep(RETRY_MS * 1000);
    }
}
