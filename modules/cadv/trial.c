#include "trial.h"

#include "send.h"

enum {
    /* Enough for a satellite link. The switches' own ways to the controller are added to it. */
    TRIAL_MS = 3000,
    RESEND_MS = 40,
    MAX_TRIALS = 4096,
};

void trials_expire(struct pp_module *self)
{
    struct cadv *cadv = self->state;
    uint64_t now = pp_now_ms(self);
    size_t kept = 0;

    if (now == cadv->expired_ms)
        return;
    cadv->expired_ms = now;
    for (size_t i = 0; i < cadv->trials.count; i++)
        if (now < cadv->trials.items[i].ends_ms)
            cadv->trials.items[kept++] = cadv->trials.items[i];
    cadv->trials.count = kept;
}

bool trials_know(struct pp_module *self, uint64_t secret)
{
    const struct cadv *cadv = self->state;

    for (size_t i = 0; i < cadv->trials.count; i++)
        if (cadv->trials.items[i].secrets[0] == secret ||
            cadv->trials.items[i].secrets[1] == secret)
            return true;
    return false;
}

/* The latest trial of these two ports, or NULL. One that is over stays a while, since on a shared
 * segment others report its adverts too. */
static struct trial *find_latest(struct cadv *cadv, const struct crossing *crossing, size_t *side)
{
    for (size_t i = cadv->trials.count; i-- > 0;) {
        struct trial *trial = &cadv->trials.items[i];
        *side = pp_same_endpoint(trial->ends[1], crossing->from);
        if (pp_same_endpoint(trial->ends[*side], crossing->from) &&
            pp_same_endpoint(trial->ends[!*side], crossing->to))
            return trial;
    }
    return NULL;
}

static void challenge(struct pp_module *self, struct trial *trial)
{
    trial->sent_ms = pp_now_ms(self);
    for (size_t side = 0; side < 2; side++)
        if (!trial->passed[side])
            send_challenge(self, trial->ends[side], trial->ends[!side], trial->secrets[side]);
}

static void begin(struct pp_module *self, const struct crossing *crossing)
{
    struct cadv *cadv = self->state;
    uint64_t round_trips_ms = (uint64_t)pp_switch_get(self, crossing->from.sw)->round_trip_ms +
                              pp_switch_get(self, crossing->to.sw)->round_trip_ms;
    struct trial trial = {{crossing->from, crossing->to},
                          .ends_ms = pp_now_ms(self) + TRIAL_MS + 2 * round_trips_ms};

    if (cadv->trials.count == MAX_TRIALS) {
        pp_complain(self, "trials-refused", "more than %d links are on trial; the rest must wait",
                    MAX_TRIALS);
        return;
    }
    pp_random(self, trial.secrets, sizeof trial.secrets);
    challenge(self, &trial);
    pp_append(cadv->trials, trial);
}

void trials_on_crossing(struct pp_module *self, const struct crossing *crossing)
{
    size_t side;

    trials_expire(self);
    struct trial *trial = find_latest(self->state, crossing, &side);
    if (!trial) {
        begin(self, crossing);
    } else if (trial->passed[0] && trial->passed[1]) {
        /* A link that has passed may still be down, for a fault. If one trial's secret could start
         * the next, those on a shared segment would never end. */
        if (!trials_know(self, crossing->advert.token))
            begin(self, crossing);
    } else if (crossing->advert.token == trial->secrets[side]) {
        trial->passed[side] = true;
        if (trial->passed[!side])
            pp_link_seen(self, crossing->from, crossing->to);
    } else if (pp_now_ms(self) - trial->sent_ms >= RESEND_MS &&
               !trials_know(self, crossing->advert.token)) {
        /* Not for another trial's secret: two on one segment would keep each other going. */
        challenge(self, trial);
    }
}
