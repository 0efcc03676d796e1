#include "addresses.h"

#include "ends.h"

#include <periplus/detector.h>

enum {
    /* Time for Open vSwitch to apply a step, and for packets sent before it to arrive. */
    TICKS_TO_A_STEP = 4
};

/* It must differ from the others on a provider's network, so it comes from the hardware. The last
 * bit keeps the two ends apart for certain. */
uint64_t addresses_alias(struct pp_module *self, const struct pp_link *link, pp_switch_id sw)
{
    if (session_of(self, link->id)->patched)
        return pp_port_alias(self, pp_near_end(link, sw));
    uint64_t mac = pp_port_get(self, sw, pp_near_end(link, sw).port)->mac;
    uint64_t mixed =
        (mac ^ (uint64_t)pp_switch_get(self, sw)->address << 32) * UINT64_C(0x9e3779b97f4a7c15);

    return PP_MAC_ALIAS_PREFIX | mixed >> 42 << 1 | (sw == link->b.sw);
}

void addresses_add(struct pp_module *self, setting_list *list, const struct pp_link *link,
                   struct interface interface, enum addressing step)
{
    struct mac_text own = mac_as_text(addresses_alias(self, link, interface.sw));
    struct mac_text far =
        mac_as_text(addresses_alias(self, link, pp_far_end(link, interface.sw).sw));

    settings_add(list, interface, SENDS_FROM, own.text);
    settings_add(list, interface, SENDS_TO,
                 step == ADDRESSING_ACCEPTS_ANY ? interface_get(self, interface, SENDS_TO)
                                                : far.text);
    settings_add(list, interface, ACCEPTS, step == ADDRESSING_DONE ? own.text : NULL);
}

static bool names_alias(struct pp_module *self, const struct pp_link *link, const char *text,
                        pp_switch_id sw)
{
    return text && !strcmp(text, mac_as_text(addresses_alias(self, link, sw)).text);
}

static bool end_holds(struct pp_module *self, const struct pp_link *link, struct pp_endpoint end,
                      enum addressing step)
{
    struct interface interface = end_interface(self, link, end.sw, ROLE_LIVE);
    const char *accepts = interface_get(self, interface, ACCEPTS);

    return names_alias(self, link, interface_get(self, interface, SENDS_FROM), end.sw) &&
           (step == ADDRESSING_DONE ? names_alias(self, link, accepts, end.sw) : !accepts) &&
           (step == ADDRESSING_ACCEPTS_ANY ||
            names_alias(self, link, interface_get(self, interface, SENDS_TO),
                        pp_far_end(link, end.sw).sw));
}

static bool holds(struct pp_module *self, const struct pp_link *link, enum addressing step)
{
    return end_holds(self, link, link->a, step) && end_holds(self, link, link->b, step);
}

enum addressing addresses_first_step(struct pp_module *self, const struct pp_link *link)
{
    return holds(self, link, ADDRESSING_DONE) ? ADDRESSING_DONE : ADDRESSING_ACCEPTS_ANY;
}

bool addresses_advance(struct pp_module *self, const struct pp_link *link)
{
    struct session *session = session_of(self, link->id);

    if (session->addressing == ADDRESSING_DONE)
        return false;
    session->addressing_ticks =
        holds(self, link, session->addressing) ? session->addressing_ticks + 1 : 0;
    if (session->addressing_ticks < TICKS_TO_A_STEP)
        return false;
    session->addressing++;
    session->addressing_ticks = 0;
    return true;
}
