#include "switches.h"

static bool is_heard(struct pp_module *self, const struct pp_switch *sw)
{
    return sw->root ||
           (sw->state != PP_SWITCH_LOST &&
            2 * (pp_now_ms(self) - own_switch_of(self, sw->id)->heard_ms) < 5 * period_ms(self));
}

bool switches_include(struct pp_module *self, uint32_t address)
{
    const struct pp_switch *sw = pp_switch_find(self, address);
    return sw && is_heard(self, sw);
}

void switches_measure(struct pp_module *self)
{
    const struct domains *domains = self->state;
    PP_ARRAY(pp_switch_id) queue = {0};
    const struct pp_link *link;

    for (pp_switch_id sw = 1; sw <= pp_switch_count(self); sw++)
        own_switch_of(self, sw)->hops = sw == domains->root ? 0 : NO_PATH;
    pp_append(queue, domains->root);
    for (size_t head = 0; head < queue.count; head++) {
        pp_switch_id sw = queue.items[head];
        own_switch_of(self, sw)->linked_ms = pp_now_ms(self);
        for (size_t i = 0; (link = pp_link_at(self, sw, i)); i++) {
            pp_switch_id far = pp_far_end(link, sw).sw;
            if (!link->up || own_switch_of(self, far)->hops != NO_PATH)
                continue;
            own_switch_of(self, far)->hops = own_switch_of(self, sw)->hops + 1;
            pp_append(queue, far);
        }
    }
    free(queue.items);
}

address_list switches_managed(struct pp_module *self)
{
    address_list list = {0};

    for (pp_switch_id sw = 1; sw <= pp_switch_count(self); sw++)
        if (pp_switch_get(self, sw)->state == PP_SWITCH_MANAGED)
            pp_append(list, pp_switch_get(self, sw)->address);
    return list;
}

/* A switch has one session, so one that has moved leaves a dead one behind. */
void switches_yield(struct pp_module *self, const address_list *claimed)
{
    for (size_t i = 0; i < claimed->count; i++) {
        const struct pp_switch *sw = pp_switch_find(self, claimed->items[i]);
        if (!sw || is_heard(self, sw))
            continue;
        pp_switch_dismiss(self, sw->id, "it is silent, and another controller has it");
        pp_switch_release(self, sw->id);
    }
}
