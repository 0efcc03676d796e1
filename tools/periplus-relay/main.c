/* periplus-relay: a radio or a satellite between interfaces, for the lab and the tests. It does
 * what netem would, on kernels that lack it, and adds stalls and a provider's filters. */
#include "medium.h"

#include "base/text.h"
#include "base/usage.h"

#include <getopt.h>
#include <math.h>
#include <poll.h>
#include <unistd.h>

static const char usage[] =
    "Usage: periplus-relay [--seed N] INTERFACE INTERFACE [INTERFACE INTERFACE]...\n"
    "       periplus-relay --check CONDITIONS\n"
    "Passes frames over a link between each pair of interfaces. One that is in several pairs is\n"
    "shared. Each line of input gives new conditions, such as \"wifi\" or \"delay=40ms loss=2%\",\n"
    "and is answered with \"ready\". They are the first link's, or after \"N:\" link N's, from "
    "0.\n";

static struct medium medium;

static bool obey(const char *line, struct error *error)
{
    struct conditions conditions;
    char *rest;
    size_t link = strtoul(line, &rest, 10);
    bool numbered = *rest == ':';

    if (numbered && link >= medium.ways.count / 2)
        return failure(error, "there is no link %zu", link);
    if (!conditions_parse(numbered ? rest + 1 : line, &conditions, error))
        return false;
    medium_set_conditions(&medium, numbered ? link : 0, &conditions);
    return true;
}

/* False at the end of the input. */
static bool read_conditions(void)
{
    struct error error;
    char line[1024];

    if (!fgets(line, sizeof line, stdin))
        return false;
    puts(obey(line, &error) ? "ready" : error.text);
    fflush(stdout);
    return true;
}

static void relay(void)
{
    size_t count = medium.interfaces.count;
    struct pollfd *sources = pp_allocate(count + 1, sizeof *sources);

    for (size_t i = 0; i <= count; i++)
        sources[i] =
            (struct pollfd){i < count ? medium.interfaces.items[i].tap : STDIN_FILENO, POLLIN};
    do {
        double wait_ms = fmin(fmax(medium_deliver(&medium), 0), 999);
        ppoll(sources, count + 1, &(struct timespec){.tv_nsec = (long)(wait_ms * 1e6)}, NULL);
        for (size_t i = 0; i < count; i++)
            if (sources[i].revents)
                medium_take_in(&medium, i);
    } while (!sources[count].revents || read_conditions());
    free(sources);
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
    struct conditions conditions;
    struct error error;
    int64_t seed = 1;

    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        exit_for_common_option(option, usage);
        if (option == 'c')
            return conditions_parse(optarg, &conditions, &error) ? EXIT_SUCCESS : fail(&error);
        if (!text_to_int(optarg, 0, UINT32_MAX, &seed))
            exit_for_usage("--seed needs a whole number");
    }
    if (argc == optind || (argc - optind) % 2)
        exit_for_usage("name two interfaces for each link");
    for (int i = optind; i < argc; i += 2)
        if (!medium_add_link(&medium, &argv[i], (uint32_t)seed++, &error))
            return fail(&error);
    /* poll() must see every line that has not been read. */
    setvbuf(stdin, NULL, _IONBF, 0);
    relay();
    return EXIT_SUCCESS;
}
