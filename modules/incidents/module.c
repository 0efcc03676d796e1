/* incidents: one event for one failure.
 *
 * When a mast loses power, its links go down one by one, then the links behind it, and ten seconds
 * later every switch there is lost. This module gathers the links that fail within a moment, and
 * works out which switches are cut off (regions.c). The links at the edge of each such region are
 * one incident, with a likely cause (causes.c) and the switches behind it. What fails inside the
 * region afterwards is only a consequence, and makes no new incident. */
#include "causes.h"
#include "regions.h"

enum {
    /* Detectors differ in speed, and a report may cross a satellite. */
    GATHER_MS = 1500,
    MOST_LOGGED = 8,
};

struct incidents {
    failure_list gathered;
    PP_ARRAY(bool) cut_off; /* by switch id, as last found */
    struct pp_timer *review;
    bool gathering;
};

static void log_incident(struct pp_module *self, const struct cause *cause,
                         const pp_switch_id *behind, size_t count)
{
    char names[MOST_LOGGED * (PP_SWITCH_NAME_SIZE + 2) + 32] = "";
    size_t used = 0;

    for (size_t i = 0; i < count && i < MOST_LOGGED; i++)
        used += (size_t)snprintf(
            names + used, sizeof names - used, "%s%s",
            i ? ", " : "; cut off: ", pp_switch_title(pp_switch_get(self, behind[i])));
    if (count > MOST_LOGGED)
        snprintf(names + used, sizeof names - used, " and %zu more", count - MOST_LOGGED);
    pp_log(self, count ? PP_LOG_WARNING : PP_LOG_INFO, "%s: %s%s", cause->subject, cause->why,
           names);
}

static bool is_behind(const failure_list *failures, const uint32_t *regions, pp_switch_id sw)
{
    for (size_t i = 0; i < failures->count; i++)
        if (failures->items[i].beyond && regions[sw] == regions[failures->items[i].beyond])
            return true;
    return false;
}

static void report(struct pp_module *self, const failure_list *failures, const uint32_t *regions)
{
    struct incidents *incidents = self->state;
    struct cause cause = causes_name(self, failures);
    PP_ARRAY(pp_switch_id) behind = {0};

    for (pp_switch_id sw = 1; sw <= pp_switch_count(self); sw++)
        if (regions[sw] != REGION_IN_TOUCH && is_behind(failures, regions, sw) &&
            !*pp_item(incidents->cut_off, sw))
            pp_append(behind, sw);
    pp_count(self, "incidents");
    log_incident(self, &cause, behind.items, behind.count);
    pp_journal_add(self, .event = "incident", .subject = cause.subject, .why = cause.why,
                   .behind = behind.items, .behind_count = behind.count);
    free(behind.items);
}

/* Sets the end that is cut off. False if the failure only follows from another. */
static bool is_news(struct pp_module *self, struct failure *failure, const uint32_t *regions)
{
    struct incidents *incidents = self->state;
    const struct pp_link *link = pp_link_get(self, failure->link);

    if (!link || (regions[link->a.sw] != REGION_IN_TOUCH && regions[link->b.sw] != REGION_IN_TOUCH))
        return false;
    failure->beyond = regions[link->a.sw] != REGION_IN_TOUCH   ? link->a.sw
                      : regions[link->b.sw] != REGION_IN_TOUCH ? link->b.sw
                                                               : 0;
    return !*pp_item(incidents->cut_off, link->a.sw) && !*pp_item(incidents->cut_off, link->b.sw);
}

static bool belong_together(struct pp_module *self, const struct failure *a,
                            const struct failure *b, const uint32_t *regions)
{
    if (causes_shared_segment(self, a->link, b->link))
        return true;
    if (a->beyond || b->beyond)
        return regions[a->beyond] == regions[b->beyond];
    return a->link == b->link || causes_shared_risk(self, a->link, b->link) ||
           causes_shared_hiccup(self, a->link, b->link);
}

/* Moves the first failure, and all that belong with it, to a list of their own. */
static failure_list take_incident(struct pp_module *self, failure_list *failures,
                                  const uint32_t *regions)
{
    struct failure first = failures->items[0];
    failure_list taken = {0};
    size_t kept = 0;

    pp_append(taken, first);
    for (size_t i = 1; i < failures->count; i++) {
        if (belong_together(self, &first, &failures->items[i], regions))
            pp_append(taken, failures->items[i]);
        else
            failures->items[kept++] = failures->items[i];
    }
    failures->count = kept;
    return taken;
}

static void review(struct pp_module *self, void *data)
{
    struct incidents *incidents = self->state;
    failure_list *failures = &incidents->gathered;
    uint32_t *regions = regions_find(self);

    (void)data;
    for (size_t i = failures->count; i-- > 0;)
        if (!is_news(self, &failures->items[i], regions))
            pp_remove_at(*failures, i);
    while (failures->count) {
        failure_list taken = take_incident(self, failures, regions);
        report(self, &taken, regions);
        free(taken.items);
    }
    for (pp_switch_id sw = 1; sw <= pp_switch_count(self); sw++)
        *pp_item(incidents->cut_off, sw) = regions[sw] != REGION_IN_TOUCH;
    incidents->gathering = false;
    free(regions);
}

static bool is_cut_off(struct incidents *incidents, struct pp_endpoint end)
{
    return *pp_item(incidents->cut_off, end.sw);
}

static void on_link_up(struct pp_module *self, const struct pp_event *event)
{
    struct incidents *incidents = self->state;
    const struct pp_link *link = pp_link_get(self, event->link);

    if (link && !incidents->gathering &&
        (is_cut_off(incidents, link->a) || is_cut_off(incidents, link->b)))
        pp_timer_start(self, incidents->review, 0);
}

static bool is_gathered(const struct incidents *incidents, pp_link_id link)
{
    for (size_t i = 0; i < incidents->gathered.count; i++)
        if (incidents->gathered.items[i].link == link)
            return true;
    return false;
}

static void on_link_down(struct pp_module *self, const struct pp_event *event)
{
    struct incidents *incidents = self->state;
    struct failure failure = {event->link};

    snprintf(failure.why, sizeof failure.why, "%.*s", (int)event->length,
             event->length ? (const char *)event->data : "");
    if (!is_gathered(incidents, event->link))
        pp_append(incidents->gathered, failure);
    if (!incidents->gathering)
        pp_timer_start(self, incidents->review, GATHER_MS);
    incidents->gathering = true;
}

static bool start(struct pp_module *self)
{
    struct incidents *incidents = self->state;

    incidents->review = pp_timer_new(self, review, NULL);
    pp_subscribe(self, PP_EVENT_LINK_UP, on_link_up);
    pp_subscribe(self, PP_EVENT_LINK_DOWN, on_link_down);
    return true;
}

static void stop(struct pp_module *self)
{
    struct incidents *incidents = self->state;

    free(incidents->gathered.items);
    free(incidents->cut_off.items);
}

PP_MODULE(.name = "incidents", .summary = "Names the likely cause of each failure, once",
          .state_size = sizeof(struct incidents), .start = start, .stop = stop);
