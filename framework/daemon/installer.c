#include "daemon/installer.h"

#include "base/channel.h"
#include "daemon/handshake.h"
#include "host/complaint.h"
#include "host/counters.h"
#include "openflow/cookie.h"

/* More than one, since a switch whose way up is dead confirms nothing, and the bundle that mends
 * it may be the second. */
enum {
    MAX_IN_FLIGHT = 16
};

enum {
    AUDIT_MS = 10000
};

/* A meter that is there already cannot be added, and one that fails takes its flow with it. So
 * errors about meters say nothing, and likewise those about groups. */
#define UNHEEDED_XID UINT32_MAX

/* Its own steps and its deletions have `xid`; each addition has one of the next. */
struct bundle {
    uint32_t xid;
    pp_ticket ticket;
    bool committed;
    size_t count;
    uint64_t additions[]; /* their cookies */
};

static struct bundle *newest(const struct session *session)
{
    return session->bundles.count ? session->bundles.items[session->bundles.count - 1] : NULL;
}

static void commit(struct session *session, struct bundle *bundle)
{
    of_put_bundle_step(session_output(session), bundle->xid, bundle->xid, OF_BUNDLE_COMMIT);
    bundle->committed = true;
}

static void send_change(struct session *session, const struct flow_change *change)
{
    struct buffer *out = session_output(session);
    size_t count = change->additions.count;
    struct bundle *bundle = pp_allocate(1, sizeof *bundle + count * sizeof(uint64_t));
    if (session->last_xid > INT32_MAX)
        session->last_xid = 0;
    *bundle = (struct bundle){.xid = ++session->last_xid, .ticket = change->ticket, .count = count};
    session_note_request(session);
    pp_append(session->bundles, bundle);
    for (size_t i = 0; i < change->deletions.count; i++)
        of_put_bundled_delete(out, bundle->xid, bundle->xid, change->deletions.items[i]);
    for (size_t i = 0; i < count; i++) {
        const struct of_flow *flow = change->additions.items[i].flow;
        bundle->additions[i] = flow->cookie;
        if (flow->meter)
            of_put_meter(out, UNHEEDED_XID, flow);
        if (flow->group)
            of_put_group(out, UNHEEDED_XID, flow->group);
        of_put_bundled_add(out, ++session->last_xid, bundle->xid, flow);
    }
    counters_add(NULL, "bundles");
    /* Open vSwitch commits the rest of a bundle even if it has refused a part. So a module's first
     * flows, which may use what this switch lacks, wait for a barrier. */
    if (change->untried)
        of_put_plain(out, OF_BARRIER_REQUEST, bundle->xid, NULL, 0);
    else
        commit(session, bundle);
}

void installer_run(struct session *session)
{
    struct bundle *last = newest(session);
    struct flow_change change;
    if (session->awaited || session->bundles.count == MAX_IN_FLIGHT || (last && !last->committed))
        return;
    if (flows_take_change(session->sw, &change))
        send_change(session, &change);
    else if (last)
        last->ticket = change.ticket;
    else
        flows_confirm(session->sw, change.ticket);
    flow_change_free(&change);
}

void installer_on_reply(struct session *session, struct of_message message)
{
    struct bundle *last = newest(session);
    unsigned step;
    if (!last)
        return;
    struct bundle *first = session->bundles.items[0];
    if (message.type == OF_BARRIER_REPLY && message.xid == last->xid && !last->committed) {
        session_note_answer(session);
        commit(session, last);
    } else if (message.type == OF_EXPERIMENTER && message.xid == first->xid &&
               of_read_bundle_step(message.body, &step) && step == OF_BUNDLE_COMMITTED) {
        session_note_answer(session);
        flows_confirm(session->sw, first->ticket);
        pp_remove_at(session->bundles, 0);
        free(first);
    }
    flows_recheck(session->sw);
}

/* What the switch holds is now in doubt, so read it again. */
static void start_over(struct session *session)
{
    const struct bundle *last = newest(session);
    if (!last->committed)
        of_put_bundle_step(session_output(session), last->xid, last->xid, OF_BUNDLE_DISCARD);
    installer_forget(session);
    handshake_ask_flows(session);
}

bool installer_on_error(struct session *session, uint32_t xid, const char *cause)
{
    for (size_t i = 0; i < session->bundles.count; i++) {
        const struct bundle *bundle = session->bundles.items[i];
        if (xid < bundle->xid || xid - bundle->xid > bundle->count)
            continue;
        if (xid == bundle->xid) {
            session_end(session, "sessions-lost", "it rejected a bundle: %s", cause);
        } else {
            flows_refuse(session->sw, bundle->additions[xid - bundle->xid - 1], cause);
            start_over(session);
        }
        return true;
    }
    /* Errors about the bundles that were given up come before the flows that were asked for. */
    return xid == UNHEEDED_XID || (xid && session->awaited);
}

/* A table that was full may have room again. And a switch says nothing of a flow that goes with its
 * meter, or that another is written over, so they are counted. */
void installer_audit(struct session *session)
{
    if (!session->audited_ms)
        session->audited_ms = monotonic_ms();
    if (monotonic_ms() - session->audited_ms < AUDIT_MS || session->awaited ||
        session->bundles.count)
        return;
    session->audited_ms = monotonic_ms();
    session->flows_expected = flows_installed_count(session->sw);
    if (session->flows_expected)
        of_put_flows_request(session_output(session), OF_MULTIPART_FLOW_COUNT, 0, COOKIE_DECLARED,
                             COOKIE_CLASS_MASK);
    flows_forgive(session->sw);
}

bool installer_on_count(struct session *session, struct pp_cursor body)
{
    uint32_t count;

    if (!of_read_flow_count(body, &count))
        return false;
    if (session->flows_expected && count != session->flows_expected && !session->awaited &&
        !session->bundles.count) {
        complain(NULL, "tables-repaired",
                 "%s holds %u flows of ours, not %zu; they are read again and put right",
                 session_name(session), count, session->flows_expected);
        handshake_ask_flows(session);
    }
    session->flows_expected = 0;
    return true;
}

void installer_forget(struct session *session)
{
    for (size_t i = 0; i < session->bundles.count; i++)
        free(session->bundles.items[i]);
    session->bundles.count = 0;
}
