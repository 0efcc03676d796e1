/* Version 1 has a line for each link: the address and the port's MAC address of each end, the
 * detection time in milliseconds, and the number of recent false alarms. */
#include "lessons.h"

#include "addresses.h"
#include "ends.h"

#include <periplus/packet.h>

#include <inttypes.h>

#define NAME "links"

enum {
    VERSION = 1,
    FIELDS = 6,
    /* Many links settle at about one time, and each save waits for the disk. */
    GATHER_MS = 2000,
    MOST_KEPT = 65536,
};

static bool read_number(const char *text, int base, uint64_t *number)
{
    char *end;

    *number = strtoull(text, &end, base);
    return end != text && !*end;
}

static bool read_lesson(char *line, struct lesson *lesson)
{
    const char *fields[FIELDS];
    uint64_t detection_ms;
    uint64_t alarms;

    for (size_t i = 0; i < FIELDS; i++)
        if (!(fields[i] = strsep(&line, " ")))
            return false;
    for (size_t side = 0; side < 2; side++)
        if (!pp_parse_address(fields[2 * side], &lesson->addresses[side]) ||
            !read_number(fields[2 * side + 1], 16, &lesson->macs[side]))
            return false;
    if (line || !read_number(fields[4], 10, &detection_ms) || !read_number(fields[5], 10, &alarms))
        return false;
    lesson->rung = timers_rung_for(detection_ms);
    lesson->alarms = (unsigned)alarms;
    return true;
}

void lessons_load(struct pp_module *self)
{
    struct bfd *bfd = self->state;
    char *text = pp_state_load(self, NAME, &(uint32_t){VERSION});
    struct lesson lesson;

    for (char *rest = text, *line; (line = strsep(&rest, "\n")) && *line;) {
        if (!read_lesson(line, &lesson)) {
            pp_state_reject(self, NAME, "a line of it describes no link");
            bfd->lessons.count = 0;
            break;
        }
        pp_append(bfd->lessons, lesson);
    }
    free(text);
}

void lessons_save(struct pp_module *self, void *data)
{
    struct bfd *bfd = self->state;
    char *text = NULL;
    size_t length;

    (void)data;
    if (!bfd->unsaved)
        return;
    FILE *out = pp_allocated(open_memstream(&text, &length));
    for (size_t i = 0; i < bfd->lessons.count; i++) {
        const struct lesson *lesson = &bfd->lessons.items[i];
        for (size_t side = 0; side < 2; side++)
            fprintf(out, "%s %012" PRIx64 " ", pp_dotted(lesson->addresses[side]),
                    lesson->macs[side]);
        fprintf(out, "%u %u\n", timers_detection_ms(timers_of_rung(lesson->rung)), lesson->alarms);
    }
    fclose(out);
    pp_state_save(self, NAME, VERSION, text);
    bfd->unsaved = false;
    free(text);
}

static struct lesson name_link(struct pp_module *self, const struct pp_link *link)
{
    return (struct lesson){
        {pp_switch_get(self, link->a.sw)->address, pp_switch_get(self, link->b.sw)->address},
        {pp_port_get(self, link->a.sw, link->a.port)->mac,
         pp_port_get(self, link->b.sw, link->b.port)->mac}};
}

const struct lesson *lessons_find(struct pp_module *self, const struct pp_link *link)
{
    const struct bfd *bfd = self->state;
    struct lesson named = name_link(self, link);

    for (size_t i = 0; i < bfd->lessons.count; i++)
        if (!memcmp(bfd->lessons.items[i].addresses, named.addresses, sizeof named.addresses) &&
            !memcmp(bfd->lessons.items[i].macs, named.macs, sizeof named.macs))
            return &bfd->lessons.items[i];
    return NULL;
}

/* The latest goes last, so that those of links long gone are the first to be dropped. */
void lessons_note(struct pp_module *self, const struct pp_link *link, const struct tuning *tuning)
{
    struct bfd *bfd = self->state;
    const struct lesson *old = lessons_find(self, link);
    size_t place = old ? (size_t)(old - bfd->lessons.items) : 0;
    struct lesson lesson = name_link(self, link);

    if (old || bfd->lessons.count >= MOST_KEPT)
        pp_remove_at(bfd->lessons, place);
    lesson.rung = tuning->rung;
    lesson.alarms = tuning->alarms;
    pp_append(bfd->lessons, lesson);
    if (!bfd->unsaved)
        pp_timer_start(self, bfd->save, GATHER_MS);
    bfd->unsaved = true;
}

/* Only tuned ports have a witness, and only these two ports have these aliases. */
unsigned lessons_rung_in_switches(struct pp_module *self, const struct pp_link *link)
{
    uint32_t at_a = timers_detection_ms(
        interface_timers(self, end_interface(self, link, link->a.sw, ROLE_LIVE)));
    uint32_t at_b = timers_detection_ms(
        interface_timers(self, end_interface(self, link, link->b.sw, ROLE_LIVE)));

    return interface_get(self, end_interface(self, link, link->a.sw, ROLE_WITNESS), "enable") &&
                   addresses_first_step(self, link) == ADDRESSING_DONE
               ? timers_rung_for(at_a > at_b ? at_a : at_b)
               : FIRST_RUNG;
}
