#include "ends.h"

static uint16_t seat_at(struct pp_module *self, const struct pp_link *link, pp_switch_id sw)
{
    return session_of(self, link->id)->seats[sw == link->b.sw];
}

uint32_t end_owner(struct pp_module *self, const struct pp_link *link, pp_switch_id sw)
{
    return session_of(self, link->id)->patched ? seat_at(self, link, sw)
                                               : OF_PORT + pp_near_end(link, sw).port;
}

struct interface end_interface(struct pp_module *self, const struct pp_link *link, pp_switch_id sw,
                               enum role role)
{
    return role == ROLE_LIVE && !session_of(self, link->id)->patched
               ? interface_of(self, pp_near_end(link, sw))
               : pair_interface(sw, end_owner(self, link, sw), role);
}

bool end_is_live(struct pp_module *self, const struct pp_link *link, pp_switch_id sw)
{
    const struct session *session = session_of(self, link->id);

    if (session->patched == old_one_steers(session))
        return pp_port_get(self, sw, pp_near_end(link, sw).port)->live;
    struct interface interface = pair_interface(sw, seat_at(self, link, sw), ROLE_LIVE);
    return !interface_get(self, interface, "enable") || interface_is_up(self, interface);
}

bool port_session_is_up(struct pp_module *self, struct pp_endpoint end)
{
    return interface_is_up(self, interface_of(self, end)) &&
           pp_port_get(self, end.sw, end.port)->live;
}

bool end_is_up(struct pp_module *self, const struct pp_link *link, pp_switch_id sw)
{
    return session_of(self, link->id)->patched
               ? interface_is_up(self, end_interface(self, link, sw, ROLE_LIVE))
               : port_session_is_up(self, pp_near_end(link, sw));
}
