/* A false alarm costs a second or more, so a link begins with a wide detection time, and is given a
 * tighter one only on evidence. Two shadow sessions supply that.
 *
 * The trial session runs tighter than the goal. If it stays up for long enough, the link has earned
 * that goal. The floor is tried before each rung, so that a cable need not climb down one by one.
 *
 * The witness runs much wider than the link's own session. If that one goes down and the witness
 * does not, the link was only slow, and its detection time widens at once. If both go down, the
 * failure was real, and says nothing about the timers. The switches count all this themselves, so
 * it does not matter how late the controller hears of it. */
#include "tuning.h"

#include "ends.h"
#include "lessons.h"

enum {
    /* Longer than the 15 s between a low-orbit satellite's handovers. */
    FLOOR_TRIAL_MS = 20000,
    /* Down to one rung below the first, where radios' stalls still fit. */
    WIDE_TRIAL_MS = 30000,
    /* Below that, a rare stall decides, and the trial must be long enough to meet one. */
    LONG_TRIAL_MS = 300000,
    GUARD_MS = 300000,
    FIRST_REST_MS = 120000,
    MOST_DOUBLINGS = 5,
    /* One failure of a trial may be the host's bad moment. */
    STRIKES = 2,
    TRIAL_START_MS = 15000,
    /* In a real failure the sessions go down one after another. */
    JUDGE_AFTER_MS = 1000,
    FORGIVEN_MS = 6 * 3600 * 1000,
};

bool tuning_applies(struct pp_module *self, const struct pp_link *link)
{
    return !pp_option_int(self, "interval-ms") &&
           !pp_link_option_int(self, link->id, PP_LINK_DETECT_MS) &&
           (session_of(self, link->id)->patched ||
            (pair_fits(self, link->a) && pair_fits(self, link->b)));
}

struct timers tuning_trial_timers(const struct tuning *tuning)
{
    return tuning->state == TUNING_TRYING || tuning->state == TUNING_GUARDING
               ? timers_thinned(timers_to_earn(tuning->goal), tuning->least_interval_ms)
               : (struct timers){0};
}

static uint64_t doubled(uint64_t ms, unsigned times)
{
    return ms << (times < MOST_DOUBLINGS ? times : MOST_DOUBLINGS);
}

/* Enough tries at one length would pass by luck, so each setback makes the next longer. */
static uint64_t trial_length_ms(const struct tuning *tuning)
{
    unsigned setbacks = (tuning->goal ? tuning->rests : tuning->floor_failures) +
                        (tuning->alarms ? tuning->alarms - 1 : 0);

    if (tuning->state == TUNING_GUARDING)
        return GUARD_MS;
    return doubled(!tuning->goal                    ? FLOOR_TRIAL_MS
                   : tuning->goal + 1 >= FIRST_RUNG ? WIDE_TRIAL_MS
                                                    : LONG_TRIAL_MS,
                   setbacks);
}

static void await_trial(struct pp_module *self, struct tuning *tuning)
{
    tuning->timing = false;
    tuning->deadline_ms = pp_now_ms(self) + TRIAL_START_MS;
}

static void begin_trial(struct pp_module *self, struct tuning *tuning, enum tuning_state state,
                        unsigned goal)
{
    tuning->state = state;
    tuning->goal = goal;
    tuning->strikes = 0;
    await_trial(self, tuning);
}

static void rest(struct pp_module *self, struct tuning *tuning)
{
    tuning->state = TUNING_RESTING;
    tuning->timing = false;
    tuning->deadline_ms =
        tuning->rung ? pp_now_ms(self) + doubled(FIRST_REST_MS, tuning->rests++) : UINT64_MAX;
}

static void begin_at_floor(struct pp_module *self, struct tuning *tuning)
{
    unsigned lowest = timers_lowest_rung(tuning->least_interval_ms);

    if (tuning->rung > lowest)
        begin_trial(self, tuning, TUNING_TRYING, lowest ? tuning->rung - 1 : 0);
    else
        rest(self, tuning);
}

/* A sector's stations share its airtime, so the more there are, the less often each may send. */
static uint32_t least_interval_ms(struct pp_module *self, const struct pp_link *link)
{
    return timers_least_interval_ms(link->stations,
                                    (uint32_t)pp_option_int(self, "packets-per-port"));
}

/* The switches remember too, which serves a controller that has no state-directory. */
static struct tuning *tuning_of(struct pp_module *self, const struct pp_link *link)
{
    struct tuning *tuning = &session_of(self, link->id)->tuning;

    if (tuning->state != TUNING_NEW)
        return tuning;
    const struct lesson *lesson = lessons_find(self, link);
    tuning->rung = lesson ? lesson->rung : lessons_rung_in_switches(self, link);
    tuning->least_interval_ms = least_interval_ms(self, link);
    if (tuning->rung < timers_lowest_rung(tuning->least_interval_ms))
        tuning->rung = timers_lowest_rung(tuning->least_interval_ms);
    tuning->alarms = lesson ? lesson->alarms : 0;
    tuning->alarm_ms = pp_now_ms(self);
    begin_at_floor(self, tuning);
    return tuning;
}

struct timers tuning_timers(struct pp_module *self, const struct pp_link *link)
{
    uint32_t fixed_ms = link ? (uint32_t)pp_link_option_int(self, link->id, PP_LINK_DETECT_MS) : 0;
    uint32_t interval_ms = (uint32_t)pp_option_int(self, "interval-ms");

    if (fixed_ms)
        return timers_fixed(fixed_ms);
    if (interval_ms)
        return (struct timers){interval_ms};
    if (!link || !tuning_applies(self, link))
        return timers_of_rung(FIRST_RUNG);
    const struct tuning *tuning = tuning_of(self, link);
    return timers_thinned(timers_of_rung(tuning->rung), tuning->least_interval_ms);
}

static void move(struct pp_module *self, const struct pp_link *link, unsigned rung, const char *why)
{
    struct tuning *tuning = tuning_of(self, link);

    tuning->rung = rung < TOP_RUNG ? rung : TOP_RUNG;
    lessons_note(self, link, tuning);
    pp_log(self, PP_LOG_INFO, "link %s to %s now has a detection time of %u ms: %s",
           pp_end_title(self, link->a), pp_end_title(self, link->b),
           timers_detection_ms(timers_of_rung(tuning->rung)), why);
}

static void on_false_alarm(struct pp_module *self, const struct pp_link *link)
{
    struct tuning *tuning = tuning_of(self, link);

    tuning->alarms = pp_now_ms(self) - tuning->alarm_ms < FORGIVEN_MS ? tuning->alarms + 1 : 1;
    tuning->alarm_ms = pp_now_ms(self);
    tuning->rests = tuning->floor_failures = 0;
    pp_count(self, "false-alarms");
    move(self, link, tuning->rung < FIRST_RUNG ? FIRST_RUNG : tuning->rung + 2,
         "its last failure was a false alarm");
    begin_at_floor(self, tuning);
}

static void on_trial_failed(struct pp_module *self, const struct pp_link *link)
{
    struct tuning *tuning = tuning_of(self, link);

    if (++tuning->strikes < STRIKES) {
        await_trial(self, tuning);
        return;
    }
    tuning->floor_failures += !tuning->goal;
    if (!tuning->goal && tuning->rung > 1) {
        begin_trial(self, tuning, TUNING_TRYING, tuning->rung - 1);
    } else {
        if (tuning->state == TUNING_GUARDING)
            move(self, link, tuning->rung + 1, "the last one left too little margin");
        rest(self, tuning);
    }
}

static void on_trial_passed(struct pp_module *self, const struct pp_link *link)
{
    struct tuning *tuning = tuning_of(self, link);

    if (tuning->state == TUNING_GUARDING) {
        tuning->rests = 0;
        begin_at_floor(self, tuning);
        return;
    }
    move(self, link, tuning->goal, "it has passed a stricter trial");
    if (tuning->rung)
        begin_trial(self, tuning, TUNING_GUARDING, tuning->rung);
    else
        rest(self, tuning);
}

static uint64_t downs_of(struct pp_module *self, const struct pp_link *link, enum role role)
{
    return interface_downs(self, end_interface(self, link, link->a.sw, role)) +
           interface_downs(self, end_interface(self, link, link->b.sw, role));
}

static struct downs count_downs(struct pp_module *self, const struct pp_link *link)
{
    return (struct downs){downs_of(self, link, ROLE_LIVE), downs_of(self, link, ROLE_WITNESS),
                          downs_of(self, link, ROLE_TRIAL)};
}

static bool runs_with(struct pp_module *self, struct interface interface, struct timers wanted)
{
    struct timers held = interface_timers(self, interface);

    return held.interval_ms == wanted.interval_ms && held.multiplier == wanted.multiplier &&
           interface_is_up(self, interface);
}

static bool shadow_is_up(struct pp_module *self, const struct pp_link *link, enum role role,
                         struct timers timers)
{
    return runs_with(self, end_interface(self, link, link->a.sw, role), timers) &&
           runs_with(self, end_interface(self, link, link->b.sw, role), timers);
}

/* False while some session has gone down, and it is too soon to say why. */
static bool judge(struct pp_module *self, const struct pp_link *link, struct downs now)
{
    struct tuning *tuning = tuning_of(self, link);
    bool live_fell = now.live > tuning->downs.live;
    bool trial_fell = tuning->timing && now.trial > tuning->downs.trial;

    if (!tuning->counting || !(live_fell || trial_fell))
        return true;
    tuning->judge_ms = tuning->judge_ms ? tuning->judge_ms : pp_now_ms(self) + JUDGE_AFTER_MS;
    if (!end_is_up(self, link, link->a.sw) || !end_is_up(self, link, link->b.sw) ||
        (!live_fell && pp_now_ms(self) < tuning->judge_ms))
        return false;
    if (live_fell && tuning->witnessed && now.witness == tuning->downs.witness)
        on_false_alarm(self, link);
    else if (!live_fell)
        on_trial_failed(self, link);
    return true;
}

static void follow_clock(struct pp_module *self, const struct pp_link *link)
{
    struct tuning *tuning = tuning_of(self, link);
    bool trying = tuning->state != TUNING_RESTING;

    if (trying && !tuning->timing &&
        shadow_is_up(self, link, ROLE_TRIAL, tuning_trial_timers(tuning))) {
        tuning->timing = true;
        tuning->deadline_ms = pp_now_ms(self) + trial_length_ms(tuning);
    } else if (pp_now_ms(self) < tuning->deadline_ms) {
        return;
    } else if (!trying) {
        begin_at_floor(self, tuning);
    } else {
        (tuning->timing ? on_trial_passed : on_trial_failed)(self, link);
    }
}

/* True if the link's segment has gained or lost enough stations to change its timers. */
static bool follow_crowd(struct pp_module *self, const struct pp_link *link)
{
    struct tuning *tuning = &session_of(self, link->id)->tuning;
    uint32_t least_ms = link->shared ? least_interval_ms(self, link) : 0;

    if (least_ms == tuning->least_interval_ms || !tuning_applies(self, link))
        return false;
    tuning->least_interval_ms = least_ms;
    if (tuning_of(self, link)->rung < timers_lowest_rung(least_ms))
        move(self, link, timers_lowest_rung(least_ms), "its segment has many stations");
    begin_at_floor(self, tuning);
    return true;
}

bool tuning_review(struct pp_module *self, const struct pp_link *link)
{
    struct tuning *tuning = &session_of(self, link->id)->tuning;

    if (follow_crowd(self, link))
        return true;
    if (!(tuning->news || tuning->judge_ms || pp_now_ms(self) >= tuning->deadline_ms) ||
        !tuning_applies(self, link))
        return false;
    struct tuning before = *tuning_of(self, link);
    struct downs now = count_downs(self, link);
    tuning->news = false;
    if (!pp_settings_known(self, link->a.sw) || !pp_settings_known(self, link->b.sw)) {
        tuning_interrupt(tuning);
        return false;
    }
    if (!judge(self, link, now))
        return false;
    if (!tuning->counting && tuning->state != TUNING_RESTING)
        await_trial(self, tuning);
    tuning->downs = now;
    tuning->counting = true;
    tuning->judge_ms = 0;
    tuning->witnessed =
        interface_is_up(self, end_interface(self, link, link->a.sw, ROLE_WITNESS)) &&
        interface_is_up(self, end_interface(self, link, link->b.sw, ROLE_WITNESS));
    follow_clock(self, link);
    tuning->news = before.timing != tuning->timing || before.state != tuning->state;
    return before.rung != tuning->rung || before.goal != tuning->goal ||
           before.state != tuning->state;
}

void tuning_interrupt(struct tuning *tuning)
{
    tuning->counting = tuning->timing = false;
    tuning->judge_ms = 0;
    tuning->news = true;
}

const char *tuning_describe(struct pp_module *self, const struct pp_link *link)
{
    const struct session *session = session_of(self, link->id);

    if (!tuning_applies(self, link))
        return "fixed";
    if (session->state != SESSION_WATCHING)
        return "waiting";
    return session->tuning.state == TUNING_TRYING ? "trying a shorter time" : "settled";
}
