#include "host/events.h"

#include "base/text.h"
#include "host/journal.h"
#include "host/platform.h"
#include "host/running.h"

#include <periplus/memory.h>

struct subscription {
    struct pp_module *self;
    char *topic;
    pp_event_handler *handler;
    uint64_t digest; /* of the topic, which spares most comparisons; 0 for any topic */
};

struct queued {
    struct pp_event event;
    char *topic;
    void *data;
    struct pp_module *only_for;
};

static PP_ARRAY(struct subscription) subscriptions;
static PP_ARRAY(struct queued) queue;

static uint64_t digest_of(const char *topic)
{
    return text_hash(TEXT_HASH_START, topic, strlen(topic)) | 1;
}

void events_subscribe(struct pp_module *self, const char *topic, pp_event_handler *handler)
{
    pp_append(subscriptions,
              (struct subscription){self, pp_duplicate_text(topic), handler,
                                    strcmp(topic, PP_EVENT_ANY) ? digest_of(topic) : 0});
}

void events_release(struct pp_module *self)
{
    for (size_t i = subscriptions.count; i-- > 0;) {
        if (subscriptions.items[i].self == self) {
            free(subscriptions.items[i].topic);
            pp_remove_at(subscriptions, i);
        }
    }
}

void events_publish(const struct pp_event *event)
{
    struct queued copy = {0};
    /* A module built against other headers passes a shorter or longer event. */
    memcpy(&copy.event, event, event->size < sizeof *event ? event->size : sizeof *event);
    if (!copy.event.topic)
        return;
    copy.event.size = sizeof *event;
    copy.event.topic = copy.topic = pp_duplicate_text(copy.event.topic);
    if (copy.event.data)
        copy.event.data = copy.data = pp_duplicate(copy.event.data, copy.event.length);
    pp_append(queue, copy);
    journal_note(&copy.event);
}

void events_tell(struct pp_module *self, struct pp_event event)
{
    void *data = event.data ? pp_duplicate(event.data, event.length) : NULL;

    event.size = sizeof event;
    event.data = data;
    pp_append(queue, (struct queued){event, .data = data, .only_for = self});
}

static void deliver(struct pp_event event, const struct pp_module *only_for)
{
    uint64_t digest = digest_of(event.topic);

    for (size_t i = 0; i < subscriptions.count; i++) {
        struct subscription to = subscriptions.items[i];
        if ((!only_for || only_for == to.self) &&
            (!to.digest || (to.digest == digest && !strcmp(to.topic, event.topic))))
            RUN_IN(to.self, to.handler(to.self, &event));
    }
}

bool events_pending(void)
{
    return queue.count > 0;
}

void events_deliver(void)
{
    for (size_t i = 0; i < queue.count; i++) {
        deliver(queue.items[i].event, queue.items[i].only_for);
        free(queue.items[i].topic);
        free(queue.items[i].data);
        platform_keep_in_touch();
    }
    queue.count = 0;
}

void events_clear(void)
{
    events_release(NULL);
    events_deliver();
}
