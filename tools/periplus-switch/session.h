/* The switch's session with the controller. Open vSwitch waits up to eight seconds between attempts
 * to connect, and takes ten to notice a dead session. The agent hears the C-Advs that arrive, and
 * so knows when an attempt can succeed, and when a silent session should have been answered. */
#ifndef SWITCH_SESSION_H
#define SWITCH_SESSION_H

#include "connection.h"
#include "plan.h"
#include "round_robin.h"
#include "slow_path.h"

struct session {
    struct plan *plan; /* its `root` is the part that the switch plays now */
    bool born_root;
    uint64_t controller_ms; /* when a root's controller last listened */
    uint64_t role_ms;       /* when a root next looks for it */
    bool other_domain;      /* has been heard since then */
    bool stranded;          /* since a session last worked, its own domain has fallen silent */
    struct connection connection;
    struct tcp_tally tally; /* when it was last asked whether there is a connection */
    struct channel *management;
    struct round_robin round_robin;
    struct slow_path slow_path;
    uint64_t peek_ms;     /* when to see how the attempt is going; 0 for not at all */
    uint64_t patience_ms; /* for silence on the session, as the last advert gave it */
    uint64_t attempt_ms, backoff_ms;
    uint64_t look_ms;          /* when to look at the connection; 0 for not at all */
    unsigned attempts;         /* since a session last worked */
    uint64_t first_attempt_ms; /* of those */
    bool suspect, warned, firewall_suggested;
    /* When a flow of the controller's was last deleted; 0 once a session has worked since. */
    uint64_t deletion_ms;
    struct lasting lasting;
};

/* The session starts zeroed, and may be begun again. */
void session_begin(struct session *session, struct plan *plan, bool born_root,
                   struct channel *management);
/* Its context is the session. */
message_handler session_hear;

/* When session_run() next has work. */
uint64_t session_due_ms(const struct session *session);
/* It may change plan->root, and the switch must then be prepared again. */
bool session_run(struct session *session, struct error *error);

/* Whether the controller has accepted this plan's session. Ask every second or so. */
bool session_has_lasted(struct session *session);

#endif
