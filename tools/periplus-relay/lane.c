#include "lane.h"

#include <math.h>

/* What a link with a rate holds before it drops. */
static const double BUFFER_MS = 200;

static double exponential(unsigned short dice[3], double mean)
{
    return -mean * log(1 - erand48(dice));
}

void lane_seed(struct lane *lane, uint32_t seed, unsigned side)
{
    /* Neighbouring seeds would otherwise begin with much the same numbers. */
    uint64_t mixed = (2 * (uint64_t)seed + side + 1) * UINT64_C(0x9e3779b97f4a7c15);

    for (size_t i = 0; i < 3; i++) {
        lane->frame_dice[i] = (unsigned short)(mixed >> 16 * i);
        lane->stall_dice[i] = (unsigned short)(mixed >> 16 * (3 - i));
    }
}

static void plan_stall(struct lane *lane, const struct conditions *conditions)
{
    double every_ms = conditions->stall_every_s * 1000;
    double spread_ms = fmax(conditions->longest_stall_ms - conditions->stall_ms, 0);

    lane->stall_begins = conditions->stalls_are_regular
                             ? lane->stall_begins + every_ms
                             : lane->stall_ends + exponential(lane->stall_dice, every_ms);
    lane->stall_ends =
        lane->stall_begins + conditions->stall_ms + erand48(lane->stall_dice) * spread_ms;
}

void lane_restart(struct lane *lane, const struct conditions *conditions, double now)
{
    lane->stall_begins = lane->stall_ends = now;
    plan_stall(lane, conditions);
}

static double after_stall(struct lane *lane, const struct conditions *conditions, double time)
{
    if (conditions->stall_ms <= 0)
        return time;
    while (lane->stall_ends <= time)
        plan_stall(lane, conditions);
    return time >= lane->stall_begins ? lane->stall_ends : time;
}

static bool may_flood(struct lane *lane, double per_s, double now)
{
    lane->unlearned_allowance =
        fmin(per_s, lane->unlearned_allowance + (now - lane->allowance_time) * per_s / 1000);
    lane->allowance_time = now;
    if (lane->unlearned_allowance < 1)
        return false;
    lane->unlearned_allowance--;
    return true;
}

static bool passes_filters(struct lane *lane, const struct conditions *conditions,
                           struct pp_cursor frame, bool flooded, double now)
{
    pp_take(&frame, 12);
    return pp_read(&frame, 2) != (uint64_t)conditions->dropped_type &&
           (conditions->unlearned_per_s <= 0 || !flooded ||
            may_flood(lane, conditions->unlearned_per_s, now));
}

double lane_admit(struct lane *lane, const struct conditions *conditions, struct pp_cursor frame,
                  bool flooded, double now)
{
    if (!passes_filters(lane, conditions, frame, flooded, now) ||
        lane->sending_until > now + BUFFER_MS)
        return -1;
    lane->sending_until = fmax(lane->sending_until, now);
    if (conditions->rate_kbit > 0)
        lane->sending_until += 8 * (double)frame.left / conditions->rate_kbit;
    if (erand48(lane->frame_dice) < conditions->loss)
        return -1;
    lane->last_arrival =
        fmax(lane->last_arrival, after_stall(lane, conditions, lane->sending_until) +
                                     conditions->delay_ms +
                                     exponential(lane->frame_dice, conditions->jitter_ms));
    return lane->last_arrival;
}
