#include "host/running.h"

#include "host/module.h"

#include <stdatomic.h>

static struct pp_module *running;
static unsigned long calls;
static _Atomic(const char *) shared_name;
static atomic_ulong shared_call;

struct pp_module *running_enter(struct pp_module *self)
{
    struct pp_module *before = running;

    running = self;
    atomic_store_explicit(&shared_name, self ? module_of(self)->name : NULL, memory_order_release);
    if (!self || !before)
        atomic_store_explicit(&shared_call, self ? ++calls : 0, memory_order_release);
    return before;
}

const char *running_name(void)
{
    return atomic_load(&shared_name);
}

unsigned long running_call(void)
{
    return atomic_load(&shared_call);
}
