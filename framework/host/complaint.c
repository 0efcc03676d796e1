#include "host/complaint.h"

#include "base/text.h"
#include "host/counters.h"
#include "host/module.h"
#include "host/platform.h"

enum {
    QUIET_MS = 60000,
    TEXTS_PER_COUNTER = 20,
};

struct said {
    uint64_t counter, text, until_ms;
};

static PP_ARRAY(struct said) recent; /* oldest first */

static uint64_t hash_of(const char *text)
{
    return text_hash(TEXT_HASH_START, text, strlen(text));
}

/* How many more lines the counter may have after this one; negative if this is not to be said. */
static int room_after(const char *counter, const char *text)
{
    uint64_t now = platform_now_ms();
    struct said fresh = {hash_of(counter), hash_of(text), now + QUIET_MS};
    int room = TEXTS_PER_COUNTER;

    while (recent.count && recent.items[0].until_ms <= now)
        pp_remove_at(recent, 0);
    for (size_t i = 0; i < recent.count; i++) {
        if (recent.items[i].text == fresh.text)
            return -1;
        room -= recent.items[i].counter == fresh.counter;
    }
    if (room > 0)
        pp_append(recent, fresh);
    return room - 1;
}

void complain(struct pp_module *self, const char *counter, const char *format, ...)
{
    struct error line;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(line.text, sizeof line.text, format, arguments);
    va_end(arguments);
    counters_add(self, counter);
    int room = room_after(counter, line.text);
    if (room >= 0)
        log_warning("%s%s%s%s", self ? module_of(self)->name : "", self ? ": " : "", line.text,
                    room ? "" : " (more of this kind are only counted for now)");
}

void complaints_clear(void)
{
    recent.count = 0;
}
