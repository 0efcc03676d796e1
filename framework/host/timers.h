/* Modules' timers, on the platform's clock. */
#ifndef HOST_TIMERS_H
#define HOST_TIMERS_H

#include <periplus/host.h>

#define TIMERS_IDLE UINT64_MAX

struct pp_timer *timers_new(struct pp_module *self, pp_timer_handler *handler, void *data);
void timers_start(struct pp_timer *timer, uint64_t delay_ms);
void timers_stop(struct pp_timer *timer);
void timers_free(struct pp_timer *timer);
void timers_release(struct pp_module *self);

/* When the next one is due, or TIMERS_IDLE. */
uint64_t timers_next_due(void);
/* Fires those that are due, in order. One that a handler starts waits for the next call. */
void timers_fire(void);

#endif
