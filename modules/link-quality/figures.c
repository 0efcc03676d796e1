#include "figures.h"

#include <math.h>

enum {
    /* Of so many long probes, */
    WINDOW = 64,
    /* this many lost make a link lossy. That is 2.3% in each crossing; a link that loses 0.5% gets
     * there by chance in fewer than one window of 10,000. */
    LOSSY_FROM = 11,
    CLEAN_UP_TO = 5,
    /* A lower cost draws traffic, so it waits this long after the last change. */
    DWELL_MS = 15000,
};

/* An ordinary radio hop costs no more than a cable. */
static const double FREE_DELAY_MS = 5;
static const double DELAY_PER_COST_MS = 4;
static const double COST_PER_LOSS = 300;
/* How far the figures must stray from a cost before it changes. */
static const double HYSTERESIS = 0.3;

void figures_note_delay(struct watch *watch, uint64_t delay_us)
{
    watch->delays_us[watch->delays_seen++ % DELAYS_KEPT] =
        delay_us < UINT32_MAX ? (uint32_t)delay_us : UINT32_MAX;
}

static int compare_delays(const void *a, const void *b)
{
    return PP_ORDER(*(const uint32_t *)a, *(const uint32_t *)b);
}

/* The median, which neither a stall nor a late report moves. */
uint32_t figures_delay_us(const struct watch *watch)
{
    size_t count = watch->delays_seen < DELAYS_KEPT ? watch->delays_seen : DELAYS_KEPT;
    uint32_t sorted[DELAYS_KEPT];

    memcpy(sorted, watch->delays_us, sizeof sorted);
    qsort(sorted, count, sizeof *sorted, compare_delays);
    return count && sorted[(count - 1) / 2] ? sorted[(count - 1) / 2] : 1;
}

struct tally {
    unsigned lost, all;
};

/* A run of losses counts once a probe has returned after it. Until then it may be a failure. */
static struct tally count_probes(struct watch *watch)
{
    struct tally tally = {0};
    const struct probe *probe;
    bool counting = false;

    for (uint32_t age = 0; tally.all < WINDOW && (probe = probe_at(watch, age)); age++) {
        counting |= probe->state == PROBE_RETURNED;
        if (!counting || probe->crossings != LONG_CROSSINGS)
            continue;
        tally.lost += probe->state == PROBE_LOST;
        tally.all += probe->state == PROBE_LOST || probe->state == PROBE_RETURNED;
    }
    return tally;
}

/* In one crossing. If every probe is lost, all that is known is that few would have returned. */
static double loss_of(struct tally tally)
{
    return tally.lost ? 1 - pow(fmax(tally.all - tally.lost, 0.5) / tally.all, 1.0 / LONG_CROSSINGS)
                      : 0;
}

static void review_cost(struct pp_module *self, const struct pp_link *link,
                        struct pp_quality quality)
{
    struct watch *watch = watch_of(self, link->id);
    double delay_ms = quality.delay_us / 1e3;
    double loss = quality.loss_ppm / 1e6;
    double cost = 1 + fmax(delay_ms - FREE_DELAY_MS, 0) / DELAY_PER_COST_MS +
                  (watch->lossy ? loss * COST_PER_LOSS : 0);
    bool is_higher = cost > (watch->cost + 1) * (1 + HYSTERESIS);
    bool is_lower = cost < watch->cost * (1 - HYSTERESIS);

    /* The first few delays are no median yet, and one of them may be a stall. */
    if (!is_higher && !(is_lower && (watch->delays_seen <= DELAYS_KEPT ||
                                     pp_now_ms(self) - watch->costed_ms >= DWELL_MS)))
        return;
    watch->cost = (uint32_t)fmin(cost, PP_MAX_LINK_COST);
    watch->costed_ms = pp_now_ms(self);
    pp_count(self, "cost-changes");
    pp_log(self, PP_LOG_INFO,
           "link %s to %s has a delay of %.1f ms and loses %.1f%%; its cost is %u unless one is "
           "configured",
           pp_end_title(self, link->a), pp_end_title(self, link->b), delay_ms, 100 * loss,
           watch->cost);
}

void figures_review(struct pp_module *self, const struct pp_link *link)
{
    struct watch *watch = watch_of(self, link->id);
    struct tally tally = count_probes(watch);
    struct pp_quality quality = {figures_delay_us(watch), (uint32_t)(loss_of(tally) * 1e6)};

    if (!watch->delays_seen)
        return;
    watch->lossy = tally.lost >= LOSSY_FROM || (watch->lossy && tally.lost > CLEAN_UP_TO);
    pp_link_measure(self, link->id, quality);
    review_cost(self, link, quality);
}
