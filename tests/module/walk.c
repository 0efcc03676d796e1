/* A second reading of the packed encoding, from its description, that shares no code with it. */
#include "bench.h"

unsigned number_of(pp_switch_id sw)
{
    return pp_switch_get(test_module, sw)->address & 0xff;
}

static const struct pp_link *link_in_slot(pp_switch_id sw, long slot)
{
    static const char *flows_seen[257];
    static size_t bundles_seen[257];
    /* The text is large, so it is fetched again only when the flows have changed. */
    if (!flows_seen[sw] || bundles_seen[sw] != pp_harness_bundles(sw))
        flows_seen[sw] = format("%s", pp_harness_flows(sw));
    bundles_seen[sw] = pp_harness_bundles(sw);
    char note[32];
    snprintf(note, sizeof note, "note:%02lx.%02lx.", slot >> 8, slot & 0xff);
    const char *found = strstr(flows_seen[sw], note);
    if (!found)
        ck_abort_msg("switch %u has no slot %ld", number_of(sw), slot);
    unsigned long port = strtoul(found + strlen(note) + 3, NULL, 16);
    const struct pp_link *link;
    for (size_t i = 0; (link = pp_link_at(test_module, sw, i)); i++)
        if (pp_near_end(link, sw).port == port)
            return link;
    ck_abort_msg("slot %ld of switch %u leads nowhere", slot, number_of(sw));
}

static bool is_dead(const struct failures *failures, pp_switch_id from, const struct pp_link *link)
{
    return failures->links[link->id] || failures->switches[number_of(pp_far_end(link, from).sw)];
}

static long read_slot(const char **symbols)
{
    long slot = 0;
    for (; **symbols == 'f'; ++*symbols)
        slot += 12;
    char digit = *(*symbols)++;
    return slot + (digit <= '9' ? digit - '0' : digit - 'a' + 10);
}

static const char *skip_tree(const char *symbols)
{
    for (int open = 1; open && *symbols; symbols++)
        open += (*symbols == 'e') - (*symbols == 'd');
    return symbols;
}

/* Where a packet is in its graph. Padding has been taken out. */
struct reading {
    const char *symbols;
    bool in_run;
};

/* The link to send on; or NULL, with the symbols at the way back. */
static const struct pp_link *decide_in_run(pp_switch_id at, struct reading *reading,
                                           const struct failures *failures)
{
    const char **symbols = &reading->symbols;
    int remaining = 0;

    *symbols += strspn(*symbols, "e");
    const struct pp_link *link = link_in_slot(at, read_slot(symbols));
    reading->in_run = !is_dead(failures, at, link) && **symbols != 'd';
    if (!is_dead(failures, at, link)) {
        *symbols = reading->in_run ? *symbols : skip_tree(*symbols + 1);
        return link;
    }
    for (; *(*symbols += strspn(*symbols, "e")) != 'd'; remaining++)
        read_slot(symbols);
    for (++*symbols; remaining--;)
        read_slot(symbols);
    return NULL;
}

/* The link that this switch sends on, or NULL at the end. */
static const struct pp_link *decide(pp_switch_id at, struct reading *reading,
                                    const struct failures *failures)
{
    const char **symbols = &reading->symbols;
    const struct pp_link *link;

    if ((reading->in_run || !strncmp(*symbols, "ee", 2)) &&
        (link = decide_in_run(at, reading, failures)))
        return link;
    while (**symbols == 'e') {
        ++*symbols;
        link = link_in_slot(at, read_slot(symbols));
        if (!is_dead(failures, at, link)) {
            *symbols = skip_tree(*symbols);
            return link;
        }
    }
    return **symbols == 'd' ? NULL : link_in_slot(at, read_slot(symbols));
}

static const char *without_padding(const char *symbols)
{
    char *copy = format("%s", symbols);
    char *out = copy;

    for (; *symbols; symbols++)
        if (*symbols != '0')
            *out++ = *symbols;
    *out = '\0';
    return copy;
}

/* A long route is slow to write and read, so it is fetched again only when flows have changed. */
static const json_t *last_route(unsigned number)
{
    static json_t *route;
    static unsigned number_seen;
    static size_t bundles_seen;
    static unsigned beginnings_seen;

    if (number != number_seen || all_bundles() != bundles_seen || beginnings != beginnings_seen) {
        json_decref(route);
        route = json_loads(pp_harness_command(format("route 10.77.1.%u", number)), 0, NULL);
    }
    number_seen = number;
    bundles_seen = all_bundles();
    beginnings_seen = beginnings;
    return route;
}

bool walk_encoded(unsigned number, const char *direction, const struct failures *failures,
                  char **trail)
{
    bool upward = !strcmp(direction, "up");
    const json_t *route = last_route(number);
    const json_t *branches = json_object_get(json_object_get(route, direction), "branches");
    pp_switch_id at = sw_of(upward ? number : 0);
    const struct pp_link *link = NULL;
    struct reading reading = {""};
    for (size_t i = 0; i < json_array_size(branches) && (!link || is_dead(failures, at, link));
         i++) {
        link = link_in_slot(at, number_at(json_array_get(branches, i), "slot"));
        reading.symbols = without_padding(text_at(json_array_get(branches, i), "symbols"));
    }
    char *passed = format("%u", number_of(at));
    for (; link && !is_dead(failures, at, link); link = decide(at, &reading, failures)) {
        at = pp_far_end(link, at).sw;
        passed = trail ? format("%s %u", passed, number_of(at)) : passed;
    }
    if (trail)
        *trail = passed;
    return !link && at == sw_of(upward ? 0 : number);
}

int distance(unsigned number, const struct failures *failures)
{
    int hops[257] = {0}; /* plus one */
    pp_switch_id queue[256] = {sw_of(0)};
    hops[sw_of(0)] = 1;
    for (size_t head = 0, tail = 1; head < tail; head++) {
        const struct pp_link *link;
        for (size_t i = 0; (link = pp_link_at(test_module, queue[head], i)); i++) {
            pp_switch_id far = pp_far_end(link, queue[head]).sw;
            if (hops[far] || is_dead(failures, queue[head], link))
                continue;
            hops[far] = hops[queue[head]] + 1;
            queue[tail++] = far;
        }
    }
    return hops[sw_of(number)] - 1;
}
