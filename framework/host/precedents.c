#include "host/precedents.h"

#include <periplus/memory.h>

/* Switches may say what they like of themselves. */
enum {
    MOST_KEPT = 256
};

struct precedent {
    uint64_t software, module;
};

static PP_ARRAY(struct precedent) precedents;

bool precedents_have(uint64_t software, uint64_t module)
{
    for (size_t i = 0; i < precedents.count; i++)
        if (precedents.items[i].software == software && precedents.items[i].module == module)
            return true;
    return false;
}

void precedents_add(uint64_t software, uint64_t module)
{
    if (software && precedents.count < MOST_KEPT && !precedents_have(software, module))
        pp_append(precedents, (struct precedent){software, module});
}

void precedents_forget(uint64_t module)
{
    for (size_t i = precedents.count; i-- > 0;)
        if (precedents.items[i].module == module)
            pp_remove_at(precedents, i);
}

void precedents_clear(void)
{
    precedents.count = 0;
}
