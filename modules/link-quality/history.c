#include "history.h"

#include <periplus/detector.h>
#include <periplus/packet.h>

enum {
    SAMPLE_MS = 10000
};

void history_review(struct pp_module *self)
{
    struct link_quality *module = self->state;
    const struct pp_link *link;

    if (pp_now_ms(self) - module->sampled_ms < SAMPLE_MS)
        return;
    module->sampled_ms = pp_now_ms(self);
    for (size_t i = 0; (link = pp_link_at(self, 0, i)); i++) {
        struct watch *watch = watch_of(self, link->id);
        watch->history[watch->samples_taken++ % HISTORY_KEPT] = (struct sample){
            pp_now_ms(self), link->quality, link->cost, pp_link_detection_ms(self, link), link->up};
    }
}

static void put_end(struct pp_module *self, struct pp_reply *reply, const char *key,
                    struct pp_endpoint end)
{
    pp_reply_object(self, reply, key);
    pp_reply_text(self, reply, "address", pp_switch_get(self, end.sw)->dotted);
    pp_reply_int(self, reply, "port", end.port);
    pp_reply_text(self, reply, "name", pp_port_get(self, end.sw, end.port)->name);
    pp_reply_close(self, reply);
}

static void put_samples(struct pp_module *self, struct pp_reply *reply, const struct pp_link *link)
{
    const struct watch *watch = watch_of(self, link->id);
    uint32_t first = watch->samples_taken > HISTORY_KEPT ? watch->samples_taken - HISTORY_KEPT : 0;

    for (uint32_t i = first; i < watch->samples_taken; i++) {
        const struct sample *sample = &watch->history[i % HISTORY_KEPT];
        pp_reply_object(self, reply, NULL);
        put_end(self, reply, "a", link->a);
        put_end(self, reply, "b", link->b);
        pp_reply_int(self, reply, "seconds_ago", (int64_t)(pp_now_ms(self) - sample->ms) / 1000);
        pp_reply_text(self, reply, "state", sample->up ? "up" : "down");
        pp_reply_int(self, reply, "delay_us", sample->quality.delay_us);
        pp_reply_int(self, reply, "loss_ppm", sample->quality.loss_ppm);
        pp_reply_int(self, reply, "detect_ms", sample->detection_ms);
        pp_reply_int(self, reply, "cost", sample->cost);
        pp_reply_close(self, reply);
    }
}

static pp_switch_id switch_called(struct pp_module *self, const char *word)
{
    for (pp_switch_id sw = 1; sw <= pp_switch_count(self); sw++)
        if (*word && (!strcmp(pp_switch_get(self, sw)->dotted, word) ||
                      !strcmp(pp_switch_get(self, sw)->name, word)))
            return sw;
    return 0;
}

void command_history(struct pp_module *self, const char *const *arguments, size_t count,
                     struct pp_reply *reply)
{
    pp_switch_id sw = count == 1 ? switch_called(self, arguments[0]) : 0;
    const struct pp_link *link;

    if (!sw) {
        pp_reply_error(
            self, reply,
            "name one switch, by an address or a name that `periplusctl switches` lists");
        return;
    }
    pp_reply_array(self, reply, NULL);
    for (size_t i = 0; (link = pp_link_at(self, sw, i)); i++)
        put_samples(self, reply, link);
}
