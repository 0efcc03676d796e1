#include "medium.h"

#include <math.h>
#include <time.h>

enum {
    MOST_QUEUED = 20000,
    BATCH = 64,
};

static double now_ms(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static bool find_or_open(struct medium *medium, const char *name, size_t *place,
                         struct error *error)
{
    for (*place = 0; *place < medium->interfaces.count; ++*place)
        if (!strcmp(medium->interfaces.items[*place].name, name))
            return true;
    pp_append(medium->interfaces, (struct interface){name, tap_open(name, error)});
    return medium->interfaces.items[*place].tap >= 0;
}

bool medium_add_link(struct medium *medium, char *const names[2], uint32_t seed,
                     struct error *error)
{
    size_t ends[2];

    if (!find_or_open(medium, names[0], &ends[0], error) ||
        !find_or_open(medium, names[1], &ends[1], error))
        return false;
    for (unsigned side = 0; side < 2; side++) {
        struct way *way = pp_duplicate(&(struct way){ends[side], ends[!side]}, sizeof *way);
        STAILQ_INIT(&way->frames);
        lane_seed(&way->lane, seed, side);
        pp_append(medium->ways, way);
    }
    return true;
}

void medium_set_conditions(struct medium *medium, size_t link, const struct conditions *conditions)
{
    for (unsigned side = 0; side < 2; side++) {
        struct way *way = medium->ways.items[2 * link + side];
        way->conditions = *conditions;
        way->conditions.loss = (unsigned)conditions->muted >> side & 1 ? 1 : conditions->loss;
        lane_restart(&way->lane, conditions, now_ms());
    }
}

static bool has_learned(const struct interface *interface, uint64_t address)
{
    for (size_t i = 0; i < interface->sources_seen && i < LEARNED_ADDRESSES; i++)
        if (interface->sources[i] == address)
            return true;
    return false;
}

static void admit(struct way *way, const struct frame *frame, bool flooded)
{
    double due_ms = lane_admit(&way->lane, &way->conditions,
                               pp_cursor_over(frame->bytes, frame->length), flooded, now_ms());

    if (due_ms < 0 || way->queued == MOST_QUEUED)
        return;
    struct frame *copy = pp_duplicate(frame, sizeof *frame + frame->length);
    copy->due_ms = due_ms;
    STAILQ_INSERT_TAIL(&way->frames, copy, queue);
    way->queued++;
}

static void forward(struct medium *medium, size_t from, const struct frame *frame)
{
    struct interface *arrival = &medium->interfaces.items[from];
    struct pp_cursor header = pp_cursor_over(frame->bytes, frame->length);
    uint64_t destination = pp_read(&header, 6);
    uint64_t source = pp_read(&header, 6);

    if (!has_learned(arrival, source))
        arrival->sources[arrival->sources_seen++ % LEARNED_ADDRESSES] = source;
    for (size_t i = 0; i < medium->ways.count; i++) {
        struct way *way = medium->ways.items[i];
        if (way->from == from && has_learned(&medium->interfaces.items[way->to], destination)) {
            admit(way, frame, false);
            return;
        }
    }
    for (size_t i = 0; i < medium->ways.count; i++)
        if (medium->ways.items[i]->from == from)
            admit(medium->ways.items[i], frame, true);
}

void medium_take_in(struct medium *medium, size_t interface)
{
    struct frame *frame;

    for (size_t i = 0; i < BATCH && (frame = tap_receive(medium->interfaces.items[interface].tap));
         i++) {
        forward(medium, interface, frame);
        free(frame);
    }
}

double medium_deliver(struct medium *medium)
{
    double now = now_ms();
    double next_ms = INFINITY;

    for (size_t i = 0; i < medium->ways.count; i++) {
        struct way *way = medium->ways.items[i];
        struct frame *frame;
        while ((frame = STAILQ_FIRST(&way->frames)) && frame->due_ms <= now) {
            STAILQ_REMOVE_HEAD(&way->frames, queue);
            way->queued--;
            tap_send(medium->interfaces.items[way->to].tap, frame);
            free(frame);
        }
        next_ms = frame ? fmin(next_ms, frame->due_ms) : next_ms;
    }
    return next_ms - now_ms();
}
