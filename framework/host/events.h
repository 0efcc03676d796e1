/* The event bus. */
#ifndef HOST_EVENTS_H
#define HOST_EVENTS_H

#include <periplus/host.h>

void events_subscribe(struct pp_module *self, const char *topic, pp_event_handler *handler);
void events_release(struct pp_module *self);

void events_publish(const struct pp_event *event);
#define publish(...) \
    events_publish(&(const struct pp_event){.size = sizeof(struct pp_event), __VA_ARGS__})

/* Needs every module released. */
void events_clear(void);

/* For one module alone. */
void events_tell(struct pp_module *self, struct pp_event event);

bool events_pending(void);
/* Delivers until the queue is empty. */
void events_deliver(void);

#endif
