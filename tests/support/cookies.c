#include "support/cookies.h"

#include "openflow/cookie.h"
#include "support/scratch.h"

#include <periplus/memory.h>

void find_colliding_sets(const char *names[2])
{
    PP_ARRAY(uint64_t) seen = {0};
    char name[32];

    for (names[0] = NULL; !names[0];) {
        snprintf(name, sizeof name, "to-%zu", seen.count);
        uint64_t cookie = cookie_of_set("sets", name);
        for (size_t i = 0; i < seen.count; i++)
            names[0] = seen.items[i] == cookie ? format("to-%zu", i) : names[0];
        pp_append(seen, cookie);
    }
    names[1] = format("%s", name);
    free(seen.items);
}
