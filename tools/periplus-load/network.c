#include "fabric.h"
#include "trials.h"

#include "base/channel.h"
#include "openflow/encode.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

enum {
    PATIENCE_S = 120,
    ECHO_GAP_US = 2000,
};

/* One more switch, with no link, that only sends echoes. It has a thread of its own, so that it
 * times the controller and not this program. */
static struct actor prober;
static bool answered;
static _Atomic double longest_echo;

static void on_prober_message(struct actor *actor, struct of_message message)
{
    (void)actor;
    answered |= message.type == OF_ECHO_REPLY;
}

static void *probe(void *unused)
{
    for (;; usleep(ECHO_GAP_US)) {
        double start = seconds_now();
        of_put_plain(&prober.output, OF_ECHO_REQUEST, 1, NULL, 0);
        for (answered = false; !answered; actor_receive(&prober, on_prober_message))
            actor_flush(&prober);
        longest_echo = fmax(longest_echo, seconds_now() - start);
    }
    return unused;
}

static void start_probing(const struct request *request)
{
    pthread_t thread;

    prober.address = pool_address(request->target, request->switches);
    actor_connect(&prober, prober.address, request->target);
    if (pthread_create(&thread, NULL, probe, NULL))
        give_up("cannot start a thread");
    pthread_detach(thread);
}

static void turn_by(double deadline, const char *what)
{
    if (seconds_now() > deadline)
        give_up("after %d s, %s; see the controller's log", PATIENCE_S, what);
    pool_turn(fabric_on_message);
}

/* The controller itself says when all are managed. */
static void await_managed(const struct request *request)
{
    double deadline = seconds_now() + PATIENCE_S;
    struct channel control;
    struct error error;
    char line[64];

    snprintf(line, sizeof line, "{\"command\":\"wait\",\"arguments\":[\"%u\"]}\n",
             request->switches);
    if (!channel_open(&control, request->control_socket, "the controller", &error) ||
        !channel_send(&control, line, strlen(line), &error))
        give_up("%s", error.text);
    while (!channel_receive(&control, 0, &error) && errno == ETIMEDOUT)
        turn_by(deadline, "not every switch is managed");
    if (!strstr(buffer_text(&control.input), "\"result\""))
        give_up("the controller will not wait: %s", buffer_text(&control.input));
    channel_close(&control);
}

/* Returns the time from `since` to the last change of flows, or 0 if there was none. A large
 * network may take longer between one change and the next. */
static double await_calm(const struct request *request, double since)
{
    double calm_s = 0.5 + request->switches / 4000.0;

    while (seconds_now() - fmax(since, fabric_last_change()) < calm_s)
        turn_by(since + PATIENCE_S, "flows are still changing");
    return fmax(0, fabric_last_change() - since);
}

static json_t *in_ms(double seconds)
{
    return json_real(round(seconds * 1e4) / 10);
}

/* From the root's own link outwards, as many at each depth: the first hurt the most. */
static json_t *fail_links(const struct request *request)
{
    json_t *times = json_array();
    uint32_t link = 0;

    for (uint32_t i = 0; i < request->failures && link < fabric_link_count(); i++) {
        fabric_set_link(link, false);
        json_array_append_new(times, in_ms(await_calm(request, seconds_now())));
        fabric_set_link(link, true);
        await_calm(request, seconds_now());
        link = (uint32_t)fmax(link + 1, pow(fabric_link_count(), (i + 1.0) / request->failures));
    }
    return times;
}

json_t *trial_network(const struct request *request)
{
    double start = seconds_now();

    start_probing(request);
    fabric_begin(request->target, request->switches);
    await_managed(request);
    json_t *figures = json_pack("{s:i, s:i, s:o}", "switches", request->switches, "links",
                                fabric_link_count(), "joined_ms", in_ms(seconds_now() - start));
    json_object_set_new(figures, "settled_ms", in_ms(await_calm(request, start)));
    json_object_set_new(figures, "renewed_ms", fail_links(request));
    json_object_set_new(figures, "longest_echo_ms", in_ms(longest_echo));
    return figures;
}

void trial_stay(void)
{
    while (!poll(&(struct pollfd){STDIN_FILENO, POLLIN}, 1, 0))
        pool_turn(fabric_on_message);
}
