#include "host/timers.h"

#include "host/platform.h"
#include "host/running.h"

#include <periplus/memory.h>

#include <sys/queue.h>

struct pp_timer {
    struct pp_module *self;
    pp_timer_handler *handler;
    void *data;
    uint64_t due_ms, serial;
    size_t place; /* in the heap, from 1; 0 while stopped */
    LIST_ENTRY(pp_timer) peers;
};

static LIST_HEAD(, pp_timer) all;
static PP_ARRAY(struct pp_timer *) heap;
static uint64_t starts;

static struct pp_timer *at(size_t place)
{
    return heap.items[place - 1];
}

static void put(struct pp_timer *timer, size_t place)
{
    heap.items[place - 1] = timer;
    timer->place = place;
}

static bool earlier(const struct pp_timer *a, const struct pp_timer *b)
{
    return a->due_ms != b->due_ms ? a->due_ms < b->due_ms : a->serial < b->serial;
}

static void sift(struct pp_timer *timer, size_t place)
{
    for (; place > 1 && earlier(timer, at(place / 2)); place /= 2)
        put(at(place / 2), place);
    for (size_t child; (child = 2 * place) <= heap.count; place = child) {
        child += child < heap.count && earlier(at(child + 1), at(child));
        if (!earlier(at(child), timer))
            break;
        put(at(child), place);
    }
    put(timer, place);
}

struct pp_timer *timers_new(struct pp_module *self, pp_timer_handler *handler, void *data)
{
    struct pp_timer *timer = pp_allocate(1, sizeof *timer);
    *timer = (struct pp_timer){.self = self, .handler = handler, .data = data};
    LIST_INSERT_HEAD(&all, timer, peers);
    return timer;
}

void timers_start(struct pp_timer *timer, uint64_t delay_ms)
{
    uint64_t now = platform_now_ms();
    timers_stop(timer);
    timer->due_ms = delay_ms < TIMERS_IDLE - now ? now + delay_ms : TIMERS_IDLE;
    timer->serial = ++starts;
    pp_append(heap, timer);
    sift(timer, heap.count);
}

void timers_stop(struct pp_timer *timer)
{
    if (!timer->place)
        return;
    struct pp_timer *last = heap.items[--heap.count];
    if (last != timer)
        sift(last, timer->place);
    timer->place = 0;
}

void timers_free(struct pp_timer *timer)
{
    if (!timer)
        return;
    timers_stop(timer);
    LIST_REMOVE(timer, peers);
    free(timer);
}

void timers_release(struct pp_module *self)
{
    for (struct pp_timer *timer = LIST_FIRST(&all), *next; timer; timer = next) {
        next = LIST_NEXT(timer, peers);
        if (timer->self == self)
            timers_free(timer);
    }
}

uint64_t timers_next_due(void)
{
    return heap.count ? at(1)->due_ms : TIMERS_IDLE;
}

void timers_fire(void)
{
    uint64_t now = platform_now_ms();
    uint64_t last_serial = starts;
    while (timers_next_due() <= now && at(1)->serial <= last_serial) {
        struct pp_timer *timer = at(1);
        timers_stop(timer);
        RUN_IN(timer->self, timer->handler(timer->self, timer->data));
        platform_keep_in_touch();
    }
}
