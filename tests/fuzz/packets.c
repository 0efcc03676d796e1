/* Frames from the wire, to the modules as Packet-Ins and to periplusctl's decoder, and other
 * controllers' messages. An input is a list of steps: what to do, a switch, a port, a length, and
 * so many bytes. */
#include "../../tools/periplusctl/frame.h"
#include "fuzz.h"

#include <periplus/harness.h>
#include <periplus/memory.h>
#include <periplus/packet.h>

enum {
    SWITCHES = 4,
    /* The bytes change the last frame that the controller sent, which holds its secrets. */
    ON_LAST_FRAME = 1,
    THEN_WAIT = 2,
    /* The bytes are a message from the controller at 10.77.2.0. */
    FROM_PEER = 4,
};

static void begin(void)
{
    require(pp_harness_start(
        "module-path = {\"build/fuzz/lib/periplus\"}\nmodule bootstrap { joins = 4 }\n"
        "module graph-routing {}\nmodule policy-uniform {}\nmodule cadv {}\n"
        "module restoration {}\nmodule domains {}"));
    pp_harness_network("0-1 1-2 2-0 2-3");
    pp_harness_add_port(pp_harness_switch(1), NULL);
    pp_harness_add_port(pp_harness_switch(3), NULL);
}

int LLVMFuzzerInitialize(int *count, char ***words)
{
    (void)count, (void)words;
    begin();
    pin_modules();
    return 0;
}

static void take_step(struct pp_cursor *steps, struct pp_sent_packet *last)
{
    uint64_t what = pp_read(steps, 1);
    struct pp_endpoint at = {pp_harness_switch((unsigned)pp_read(steps, 1) % SWITCHES)};

    at.port = (uint16_t)pp_read(steps, 2);
    struct pp_cursor bytes = pp_take(steps, pp_read(steps, 1));
    for (const struct pp_sent_packet *sent; (sent = pp_harness_take_packet());)
        *last = *sent;
    size_t length = what & ON_LAST_FRAME ? last->length : bytes.left;
    uint8_t *frame = pp_duplicate(what & ON_LAST_FRAME ? last->frame : bytes.at, length);
    for (size_t i = 0; what & ON_LAST_FRAME && i < length && i < bytes.left; i++)
        frame[i] ^= bytes.at[i];
    if (what & FROM_PEER)
        pp_publish(pp_harness_self(), .topic = PP_EVENT_PEER_MESSAGE, .address = 0x0a4d0200,
                   .data = frame, .length = length);
    else
        pp_harness_packet_in(at, frame, length);
    json_decref(frame_describe(pp_cursor_over(frame, length)));
    free(frame);
    pp_harness_advance(what & THEN_WAIT ? 1000 : 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    struct pp_cursor steps = pp_cursor_over(bytes, length);
    struct pp_sent_packet last = {0};

    begin();
    bool trusted = false;
    for (int count = 0; steps.left && count < 64; count++) {
        trusted |= *steps.at & FROM_PEER;
        take_step(&steps, &last);
    }
    /* Only another controller's word can take a switch away. */
    for (unsigned number = 0; number < SWITCHES && !trusted; number++)
        require(pp_switch_get(pp_harness_self(), pp_harness_switch(number))->state ==
                PP_SWITCH_MANAGED);
    return 0;
}
