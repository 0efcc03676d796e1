#include "conditions.h"

#include <periplus/memory.h>

#include <stddef.h>

#define AT(member) offsetof(struct conditions, member)

/* leo follows published measurements of Starlink. The others are round numbers. */
static const struct profile {
    const char *name;
    struct conditions conditions;
} profiles[] = {
    {"cable", {0}},
    {"wifi", {2, 2, 0.005, .stall_ms = 80, .stall_every_s = 15}},
    {"leo", {11, 1, .stall_ms = 60, 140, 15, true}},
    {"geo", {300, 5, 0.001}},
};

struct unit {
    const char *name;
    double factor;
};

static const struct key {
    const char *name;
    size_t offset;
    double most;
    const char *example;
    struct unit units[4];
} keys[] = {
    {"delay", AT(delay_ms), 10000, "300ms, up to 10s", {{"ms", 1}, {"s", 1000}}},
    {"jitter", AT(jitter_ms), 10000, "5ms, up to 10s", {{"ms", 1}, {"s", 1000}}},
    {"loss", AT(loss), 1, "10% or 0.1", {{"%", 0.01}}},
    {"rate", AT(rate_kbit), 1e8, "512kbit or 10mbit", {{"kbit", 1}, {"mbit", 1e3}, {"gbit", 1e6}}},
    {"stall", AT(stall_ms), 60000, "80ms, up to 60s", {{"ms", 1}, {"s", 1000}}},
    {"every", AT(stall_every_s), 86400, "15s", {{"s", 1}}},
    {"drop-type", AT(dropped_type), 0xffff, "0x894f"},
    {"unlearned", AT(unlearned_per_s), 1e6, "100, in frames a second"},
    {"mute", AT(muted), 3, "1 or 2 for one direction, or 3 for both"},
};

/* Negative if the text is no such figure. */
static double read_figure(const struct key *key, const char *text)
{
    char *end;
    double value = strtod(text, &end);

    if (end == text)
        return -1;
    for (const struct unit *unit = key->units; unit->name; unit++)
        if (!strcasecmp(end, unit->name))
            return value * unit->factor;
    return *end ? -1 : value;
}

static bool set_figure(const struct key *key, const char *text, struct conditions *conditions,
                       struct error *error)
{
    double value = read_figure(key, text);

    if (!(value >= 0 && value <= key->most))
        return failure(error, "%s=%.40s is not understood; write it as %s=%s", key->name, text,
                       key->name, key->example);
    memcpy((char *)conditions + key->offset, &value, sizeof value);
    if (key->offset == AT(stall_ms))
        conditions->longest_stall_ms = 0;
    return true;
}

static bool read_word(const char *word, struct conditions *conditions, struct error *error)
{
    const char *name = strncasecmp(word, "profile=", 8) ? word : word + 8;
    size_t length = strcspn(word, "=");

    for (size_t i = 0; i < PP_COUNT(profiles); i++) {
        if (!strcasecmp(name, profiles[i].name)) {
            *conditions = profiles[i].conditions;
            return true;
        }
    }
    for (size_t i = 0; word[length] && i < PP_COUNT(keys); i++)
        if (length == strlen(keys[i].name) && !strncasecmp(word, keys[i].name, length))
            return set_figure(&keys[i], word + length + 1, conditions, error);
    return failure(error,
                   "%.40s is not understood; give cable, wifi, leo or geo, or delay=, jitter=, "
                   "loss=, rate=, stall=, every=, drop-type= or unlearned=",
                   word);
}

bool conditions_parse(const char *text, struct conditions *conditions, struct error *error)
{
    char *copy = pp_duplicate_text(text);
    char *rest = copy;
    bool read = true;

    *conditions = (struct conditions){0};
    for (char *word; read && (word = strsep(&rest, " ,\t\r\n"));)
        read = !*word || read_word(word, conditions, error);
    free(copy);
    if (read && conditions->stall_ms > 0 && conditions->stall_every_s < 0.1)
        return failure(error, "stall= needs every=, of 0.1s or more");
    return read;
}
