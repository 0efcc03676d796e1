#include "host/peers.h"

#include "host/platform.h"

#include <periplus/memory.h>

static PP_ARRAY(struct wish {
    struct pp_module *self;
    uint32_t root;
}) wishes;

/* With `root` 0, all of the module's. */
static void withdraw(struct pp_module *self, uint32_t root)
{
    for (size_t i = wishes.count; i-- > 0;)
        if (wishes.items[i].self == self && (!root || wishes.items[i].root == root))
            pp_remove_at(wishes, i);
}

void peers_want(struct pp_module *self, uint32_t root, bool wanted)
{
    if (!root)
        return;
    withdraw(self, root);
    if (wanted)
        pp_append(wishes, (struct wish){self, root});
    platform_peers_changed();
}

void peers_release(struct pp_module *self)
{
    size_t before = wishes.count;

    withdraw(self, 0);
    if (wishes.count != before)
        platform_peers_changed();
}

uint32_t peers_wanted_at(size_t index)
{
    return index < wishes.count ? wishes.items[index].root : 0;
}

bool peers_is_wanted(uint32_t root)
{
    for (size_t i = 0; i < wishes.count; i++)
        if (wishes.items[i].root == root)
            return true;
    return false;
}
