/* So many of something in each period. */
#ifndef BASE_BUDGET_H
#define BASE_BUDGET_H

#include <stdbool.h>
#include <stdint.h>

/* It starts zeroed. */
struct budget {
    uint64_t renewal_ms;
    uint32_t spent;
};

static inline bool budget_take(struct budget *budget, uint32_t most, uint64_t period_ms,
                               uint64_t now_ms)
{
    if (now_ms >= budget->renewal_ms)
        *budget = (struct budget){now_ms + period_ms};
    if (budget->spent >= most)
        return false;
    budget->spent++;
    return true;
}

#endif
