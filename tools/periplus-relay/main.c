/* periplus-relay: a radio or a satellite between two interfaces, for the lab and the tests. It does
 * what netem would, on kernels that lack it, and adds stalls and a provider's filters. */
#include "lane.h"
#include "tap.h"

#include "base/text.h"
#include "base/usage.h"

#include <getopt.h>
#include <math.h>
#include <poll.h>
#include <time.h>
#include <unistd.h>

static const char usage[] =
    "Usage: periplus-relay [--seed N] INTERFACE INTERFACE\n"
    "       periplus-relay --check CONDITIONS\n"
    "Passes frames between two interfaces. Each line of input gives new conditions, such as\n"
    "\"wifi\" or \"delay=40ms loss=2% rate=10mbit\", and is answered with \"ready\".\n";

enum {
    MOST_QUEUED = 20000,
    BATCH = 64,
};

struct side {
    int tap;
    struct lane lane; /* of the frames that come in here */
    STAILQ_HEAD(, frame) frames;
    size_t queued;
};

static struct side sides[2];
static struct conditions conditions;

static double now_ms(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static void take_in(struct side *side, const struct side *opposite)
{
    struct frame *frame;

    for (size_t i = 0; i < BATCH && (frame = tap_receive(side->tap)); i++) {
        frame->due_ms = lane_admit(&side->lane, &opposite->lane, &conditions,
                                   pp_cursor_over(frame->bytes, frame->length), now_ms());
        if (frame->due_ms < 0 || side->queued == MOST_QUEUED) {
            free(frame);
            continue;
        }
        STAILQ_INSERT_TAIL(&side->frames, frame, queue);
        side->queued++;
    }
}

/* Returns when the next frame is due. */
static double deliver(struct side *side, const struct side *opposite)
{
    struct frame *frame;

    while ((frame = STAILQ_FIRST(&side->frames)) && frame->due_ms <= now_ms()) {
        STAILQ_REMOVE_HEAD(&side->frames, queue);
        side->queued--;
        tap_send(opposite->tap, frame);
        free(frame);
    }
    return frame ? frame->due_ms : INFINITY;
}

/* False at the end of the input. */
static bool read_conditions(void)
{
    struct conditions next;
    struct error error;
    char line[1024];

    if (!fgets(line, sizeof line, stdin))
        return false;
    bool valid = conditions_parse(line, &next, &error);
    if (valid) {
        conditions = next;
        lane_restart(&sides[0].lane, &conditions, now_ms());
        lane_restart(&sides[1].lane, &conditions, now_ms());
    }
    puts(valid ? "ready" : error.text);
    fflush(stdout);
    return true;
}

static void relay(void)
{
    struct pollfd sources[] = {
        {sides[0].tap, POLLIN}, {sides[1].tap, POLLIN}, {STDIN_FILENO, POLLIN}};

    do {
        double due_ms = fmin(deliver(&sides[0], &sides[1]), deliver(&sides[1], &sides[0]));
        double wait_ms = fmin(fmax(due_ms - now_ms(), 0), 999);
        ppoll(sources, 3, &(struct timespec){.tv_nsec = (long)(wait_ms * 1e6)}, NULL);
        for (size_t i = 0; i < 2; i++)
            if (sources[i].revents)
                take_in(&sides[i], &sides[!i]);
    } while (!sources[2].revents || read_conditions());
}

static int fail(const struct error *error)
{
    log_error("%s", error->text);
    return EXIT_FAILURE;
}

int main(int argc, char **argv)
{
    static const struct option options[] = {{"seed", required_argument, NULL, 's'},
                                            {"check", required_argument, NULL, 'c'},
                                            {"help", no_argument, NULL, 'h'},
                                            {"version", no_argument, NULL, 'V'},
                                            {0}};
    struct error error;
    int64_t seed = 1;

    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        exit_for_common_option(option, usage);
        if (option == 'c')
            return conditions_parse(optarg, &conditions, &error) ? EXIT_SUCCESS : fail(&error);
        if (!text_to_int(optarg, 0, UINT32_MAX, &seed))
            exit_for_usage("--seed needs a whole number");
    }
    if (argc - optind != 2)
        exit_for_usage("name two interfaces");
    for (unsigned i = 0; i < 2; i++) {
        STAILQ_INIT(&sides[i].frames);
        lane_seed(&sides[i].lane, (uint32_t)seed, i);
        if ((sides[i].tap = tap_open(argv[optind + (int)i], &error)) < 0)
            return fail(&error);
    }
    /* poll() must see every line that has not been read. */
    setvbuf(stdin, NULL, _IONBF, 0);
    relay();
    return EXIT_SUCCESS;
}
