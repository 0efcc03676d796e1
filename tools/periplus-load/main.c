/* periplus-load: plays many OpenFlow 1.3 switches against a controller on loopback. */
#include "base/product.h"
#include "base/text.h"
#include "base/usage.h"
#include "trials.h"

#include <getopt.h>
#include <string.h>
#include <sys/resource.h>

static const char usage[] =
    "Usage: periplus-load network --socket PATH [--switches N] [--failures N]\n"
    "   or: periplus-load packets [--switches N] [--seconds S]\n"
    "Plays OpenFlow 1.3 switches against a controller on loopback, and prints figures as JSON.\n\n"
    "  network  switches join periplusd hop by hop, and then links fail one at a time\n"
    "  packets  switches send Packet-Ins to any controller, as fast as it answers them\n\n"
    "  --controller ADDRESS:PORT  in 127.0.0.0/8 (default: 127.77.255.254:6653); the switches\n"
    "                             take addresses in its /16\n"
    "  --socket PATH              periplusd's control socket\n"
    "  --switches N               (default: 1000 for network, 16 for packets)\n"
    "  --failures N               (default: 20)\n"
    "  --seconds S                (default: 2)\n"
    "  --stay                     for network: play on afterwards, until standard input ends\n"
    "  --help\n"
    "  --version\n";

static uint32_t number_from(const char *flag, int64_t min, int64_t max)
{
    int64_t value;

    if (!text_to_int(optarg, min, max, &value))
        exit_for_usage("%s is %s; use %d to %d", flag, optarg, (int)min, (int)max);
    return (uint32_t)value;
}

static struct request read_request(int count, char **words)
{
    static const struct option options[] = {
        {"controller", required_argument, NULL, 'c'},
        {"socket", required_argument, NULL, 's'},
        {"switches", required_argument, NULL, 'n'},
        {"failures", required_argument, NULL, 'f'},
        {"seconds", required_argument, NULL, 't'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {"stay", no_argument, NULL, 'S'},
        {0},
    };
    struct request request = {.failures = 20, .seconds = 2};
    const char *controller = "127.77.255.254:6653";

    for (int option; (option = getopt_long(count, words, "h", options, NULL)) != -1;) {
        exit_for_common_option(option, usage);
        controller = option == 'c' ? optarg : controller;
        request.control_socket = option == 's' ? optarg : request.control_socket;
        request.switches = option == 'n' ? number_from("--switches", 2, 60000) : request.switches;
        request.failures = option == 'f' ? number_from("--failures", 0, 1000) : request.failures;
        request.stay |= option == 'S';
        request.seconds = option == 't' ? number_from("--seconds", 1, 600) : request.seconds;
    }
    if (!pp_parse_endpoint(controller, &request.target.address, &request.target.port) ||
        request.target.address >> 24 != 127)
        exit_for_usage("--controller is %s; use an address in 127.0.0.0/8, and a port", controller);
    return request;
}

int main(int count, char **words)
{
    struct rlimit files;

    log_setup("periplus-load", PP_LOG_INFO);
    struct request request = read_request(count, words);
    bool network = optind + 1 == count && !strcmp(words[optind], "network");
    if (!network && (optind + 1 != count || strcmp(words[optind], "packets") != 0))
        exit_for_usage("name one trial: network or packets");
    if (network && !request.control_socket)
        exit_for_usage("network needs --socket, to learn when the switches are managed");
    if (!request.switches)
        request.switches = network ? 1000 : 16;
    if (!getrlimit(RLIMIT_NOFILE, &files))
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});

    json_t *figures = network ? trial_network(&request) : trial_packets(&request);
    json_dumpf(figures, stdout, JSON_REAL_PRECISION(10));
    putchar('\n');
    json_decref(figures);
    if (fflush(stdout))
        return EXIT_FAILURE;
    if (network && request.stay)
        trial_stay();
    return EXIT_SUCCESS;
}
