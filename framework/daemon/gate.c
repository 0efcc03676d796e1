#include "daemon/gate.h"

#include "daemon/tls.h"
#include "host/complaint.h"
#include "host/loader.h"
#include "host/switches.h"

#include <periplus/packet.h>

#define NOT_ALLOWED "it is not in the list allow; add it there if it is yours"

enum {
    STRANGERS_PER_ADDRESS = 16
};

static PP_ARRAY(struct stranger {
    struct stream *stream;
    uint32_t address;
}) strangers; /* oldest first */

bool gate_admits(uint32_t address, const char *counter)
{
    const struct config *config = loader_config();

    if (!pp_site_contains(&config->site, address))
        complain(
            NULL, counter,
            "%s is refused: it is outside network %s/%u; change its --address, or the key network",
            pp_dotted(address), pp_dotted(config->site.network), config->site.prefix_length);
    /* A root connects from the controller's address, and is judged when it has given its own. */
    else if (address != config->site.address && !guards_allow(&config->guards, address))
        complain(NULL, counter, "%s is refused: " NOT_ALLOWED, switches_title(address));
    else
        return true;
    return false;
}

static void turn_out(size_t place, const char *why)
{
    struct stream *stream = strangers.items[place].stream;

    pp_remove_at(strangers, place);
    if (!stream->closed)
        stream->owner->on_refusal(stream, why);
}

void gate_enter(struct stream *stream, uint32_t address)
{
    size_t namesakes = 0;
    size_t oldest = 0;

    for (size_t i = strangers.count; i-- > 0;) {
        if (strangers.items[i].address == address) {
            namesakes++;
            oldest = i;
        }
    }
    if (namesakes >= STRANGERS_PER_ADDRESS)
        turn_out(oldest,
                 "too many connections from its address have not finished their handshakes");
    else if (strangers.count >= loader_config()->guards.limits.handshakes)
        turn_out(
            0, "too many connections have not finished their handshakes; see the limit handshakes");
    pp_append(strangers, (struct stranger){stream, address});
    stream->stranger = true;
    stream->tls = tls_accept(TLS_SWITCH);
}

void gate_leave(struct stream *stream)
{
    stream->stranger = false;
    for (size_t i = 0; i < strangers.count; i++) {
        if (strangers.items[i].stream == stream) {
            pp_remove_at(strangers, i);
            return;
        }
    }
}

bool gate_authorises(const struct stream *stream, uint32_t address, struct error *error)
{
    return (guards_allow(&loader_config()->guards, address) || failure(error, NOT_ALLOWED)) &&
           tls_authenticates_switch(stream->tls, address, error);
}
