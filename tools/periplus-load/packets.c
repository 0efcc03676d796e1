#include "pool.h"
#include "trials.h"

#include <periplus/memory.h>

enum {
    /* Packet-Ins that each switch has outstanding. */
    WINDOW = 64,
    WARM_UP_S = 1,
    PATIENCE_S = 10,
};

static uint64_t answers, greetings;

static void ask(struct actor *actor)
{
    static const uint8_t frame[64] = {6, 0, 0, 0, 0, 2, 6, 0, 0, 0, 0, 1, 0x88, 0xb5};

    actor_put_packet_in(actor, 1, frame, sizeof frame);
}

static void on_message(struct actor *actor, struct of_message message)
{
    greetings += message.type == OF_HELLO;
    if (message.type != OF_PACKET_OUT)
        return;
    answers++;
    ask(actor);
}

/* Returns the answers a second. */
static double serve_for(double seconds)
{
    double start = seconds_now();

    answers = 0;
    while (seconds_now() - start < seconds)
        pool_turn(on_message);
    return (double)answers / (seconds_now() - start);
}

/* One at a time, since ovs-testcontroller keeps only ten connections waiting, and drops those that
 * stay silent for the second that the next one then takes. */
static void await_greetings(uint32_t count)
{
    for (double deadline = seconds_now() + PATIENCE_S; greetings < count; pool_turn(on_message))
        if (seconds_now() > deadline)
            give_up("after %d s, the controller has not greeted a switch; see its log", PATIENCE_S);
}

json_t *trial_packets(const struct request *request)
{
    static struct actor *actors;

    actors = pp_allocate(request->switches, sizeof *actors);
    for (uint32_t i = 0; i < request->switches; i++) {
        actors[i] = (struct actor){.address = pool_address(request->target, i), .port_count = 2};
        pool_connect(&actors[i], actors[i].address, request->target);
        await_greetings(i + 1);
    }
    /* A controller may ignore Packet-Ins until its handshake is over. */
    serve_for(WARM_UP_S / 2.0);
    for (uint32_t i = 0; i < request->switches * WINDOW; i++) {
        ask(&actors[i / WINDOW]);
        pool_will_send(&actors[i / WINDOW]);
    }
    serve_for(WARM_UP_S / 2.0);
    double rate = serve_for(request->seconds);
    if (!answers)
        give_up("the controller answers no Packet-In with a Packet-Out");
    return json_pack("{s:I}", "answers_per_second", (json_int_t)rate);
}
