#include "daemon/admission.h"

#include "base/channel.h"
#include "daemon/gate.h"
#include "daemon/loop.h"
#include "daemon/tls.h"
#include "host/loader.h"

#include <inttypes.h>
#include <search.h>

enum {
    MIN_ANSWER_MS = 500,
    SWITCH_LIMIT = 4 << 20,
    /* The root's flows for ten thousand switches come to a few megabytes. */
    ROOT_LIMIT = 32 << 20,
};

static PP_ARRAY(struct session *) by_switch;
static void *by_dpid; /* of switch_claim */

struct session *session_of(pp_switch_id sw)
{
    return sw < by_switch.count ? by_switch.items[sw] : NULL;
}

static int compare_dpids(const void *a, const void *b)
{
    return PP_ORDER(((const struct switch_claim *)a)->dpid, ((const struct switch_claim *)b)->dpid);
}

static struct session *session_at(uint32_t address)
{
    const struct switch_record *record = switches_find(address);
    return record ? session_of(record->view.id) : NULL;
}

static struct session *find_rival(const struct switch_claim *claim, const char **what)
{
    struct switch_claim **twin = tfind(claim, &by_dpid, compare_dpids);
    struct session *rival = session_at(claim->address);

    *what = rival ? "address" : twin ? "datapath id" : "place as root";
    if (rival || twin)
        return rival ? rival : session_at((*twin)->address);
    return claim->root ? session_of(switches_root()) : NULL;
}

void admission_hand_over_flows(struct session *session)
{
    flows_observe(session->sw, session->found.items, session->found.count);
    free(session->found.items);
    memset(&session->found, 0, sizeof session->found);
}

static void admit(struct session *session)
{
    log_info("%s is connected", session_name(session));
    session_step(session, SESSION_CLAIM_GRANTED);
    tls_identity(session->stream.tls, session->claim.identity);
    session->stream.limit = session->claim.root ? ROOT_LIMIT : SWITCH_LIMIT;
    gate_leave(&session->stream);
    session->sw = switches_connect(session->claim, session->ports.items, session->ports.count);
    switches_get(session->sw)->view.round_trip_ms = stream_round_trip_ms(&session->stream);
    *pp_item(by_switch, session->sw) = session;
    pp_allocated(tsearch(&session->claim, &by_dpid, compare_dpids));
    admission_hand_over_flows(session);
    loop_begin_rediscovery();
}

static bool is_dead(const struct session *rival)
{
    /* A busy session may never have needed an echo. */
    uint64_t by_tcp_ms = stream_round_trip_ms(&rival->stream);
    uint64_t patience =
        MIN_ANSWER_MS + 3 * (rival->round_trip_ms > by_tcp_ms ? rival->round_trip_ms : by_tcp_ms);
    uint64_t now = monotonic_ms();
    return rival->echo_ms && now - rival->echo_ms >= patience && now - rival->heard_ms >= patience;
}

/* Ends the session if not. */
static bool is_welcome(struct session *session)
{
    uint32_t address = session->claim.address;
    uint32_t most = loader_config()->guards.limits.switches;
    const struct switch_record *known = switches_find(address);
    struct error why;

    /* The root is never kept out, since the rest are reached through it. */
    if (!session->claim.root && (!known || known->unlisted) && switches_listed_count() >= most)
        error_set(&why, "there are %u switches already; see the limit switches", most);
    else if (gate_authorises(&session->stream, address, &why))
        return true;
    session_end(session, "sessions-refused", "%s", why.text);
    return false;
}

void admission_review(void)
{
    for (pp_switch_id sw = 1; sw < by_switch.count; sw++)
        if (by_switch.items[sw])
            is_welcome(by_switch.items[sw]);
}

/* A switch that reconnects leaves a half-open session behind; a clone meets one that answers. */
void admission_request(struct session *session)
{
    const char *what;
    struct session *rival;
    if (!is_welcome(session))
        return;
    while ((rival = find_rival(&session->claim, &what)) && is_dead(rival))
        session_end(rival, "sessions-replaced",
                    "it does not answer, and a new session takes its place");
    if (!rival) {
        admit(session);
    } else if (session->state == SESSION_CONTESTING && !rival->echo_ms &&
               rival->heard_ms >= session->entered_ms) {
        session_end(session, "sessions-refused",
                    "it (datapath id %016" PRIx64 ") has the same %s as %s (datapath id %016" PRIx64
                    "), which still answers; give each switch its own --address",
                    session->claim.dpid, what, session_name(rival), rival->claim.dpid);
    } else {
        session_step(session, SESSION_RIVAL_FOUND);
        session_probe(rival);
    }
}

void admission_withdraw(struct session *session)
{
    by_switch.items[session->sw] = NULL;
    tdelete(&session->claim, &by_dpid, compare_dpids);
    switches_disconnect(session->sw);
}
