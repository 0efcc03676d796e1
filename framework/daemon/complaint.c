#include "daemon/complaint.h"

#include "base/channel.h"
#include "base/text.h"
#include "host/counters.h"

#include <periplus/memory.h>

enum {
    QUIET_MS = 60000
};

static struct said {
    uint64_t hash, until_ms;
} recent[256];

static bool may_say(const char *text)
{
    uint64_t hash = text_hash(TEXT_HASH_START, text, strlen(text));
    uint64_t now = monotonic_ms();
    struct said *spare = NULL;
    for (struct said *said = recent; said < recent + PP_COUNT(recent); said++) {
        if (said->until_ms <= now)
            spare = said;
        else if (said->hash == hash)
            return false;
    }
    if (spare)
        *spare = (struct said){hash, now + QUIET_MS};
    return spare;
}

void complain(const char *counter, const char *format, ...)
{
    struct error line;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line.text, sizeof line.text, format, arguments);
    va_end(arguments);
    counters_add(NULL, counter);
    if (may_say(line.text))
        log_warning("%s", line.text);
}
