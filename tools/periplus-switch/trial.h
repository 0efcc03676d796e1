/* Which settings are in force. No change at a site may strand it, so the agent keeps two sets: the
 * given ones, and the proven ones, which are the last that reached the controller.
 *
 * Given settings that cannot work are refused, and the proven ones stay. Any others are on trial.
 * If they reach the controller in time, they become the proven ones. If not, the agent goes back.
 * If the proven ones reach no controller either, the fault lies elsewhere or the switch has been
 * moved, so the two take turns until one does. */
#ifndef SWITCH_TRIAL_H
#define SWITCH_TRIAL_H

#include "flags.h"

enum trial_state {
    TRIAL_SETTLED,   /* the given settings are the proven ones, or nothing is kept */
    TRIAL_UNPROVEN,  /* there are no proven settings to go back to */
    TRIAL_RUNNING,   /* the given settings have until the deadline */
    TRIAL_GONE_BACK, /* they have failed; they get another turn if the deadline passes */
    TRIAL_REFUSED,   /* they cannot work */
};

struct trial {
    enum trial_state state;
    const char *settings_path, *inherited_flags;
    char *directory;
    struct plan *given, *proven; /* each may be NULL, but not both */
    uint64_t deadline_ms;
    bool tls_files_changing;
    /* Counts the times that the plan in force was replaced. The old one is then no longer valid. */
    unsigned generation;
    bool needs_new_session; /* the present one was made with other TLS files */
    struct error note;      /* for people: empty while all is well */
};

enum trial_start {
    START_READY,
    START_FAILED,
    START_NOTHING_TO_DO,
};

/* Takes over the invocation's plan. Call trial_free() whatever the result. */
enum trial_start trial_begin(struct trial *trial, struct invocation *invocation,
                             struct error *error);
void trial_free(struct trial *trial);

const struct plan *trial_plan(const struct trial *trial);
/* Reads the given settings again. */
void trial_reload(struct trial *trial);
/* Drops the proven settings, so that the given ones stay even if they reach no controller. */
void trial_accept(struct trial *trial);
bool trial_may_accept(const struct trial *trial);
/* Whether trial_advance() has any use for `reached`. */
bool trial_needs_proof(const struct trial *trial);
/* Call it every second or so. `reached` says that the plan in force has a working session. */
void trial_advance(struct trial *trial, bool reached);

#endif
