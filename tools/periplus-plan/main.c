/* periplus-plan: judges a network before it is built. */
#include "base/usage.h"
#include "read.h"
#include "verdict.h"

#include <getopt.h>

static const char usage[] =
    "Usage: periplus-plan FILE [--root NODE]... [-c PATH] [--json | --dot]\n"
    "Judges a network with the controller's own policy and encoder. FILE is an edge list, "
    "GraphML,\n"
    "GML or node-link JSON; - is standard input.\n\n"
    "  --root NODE        an id, or a unique label (default: a centre of the largest component);\n"
    "                     repeat it for several controllers\n"
    "  -c, --config PATH  take the policy and link sections from this configuration\n"
    "                     (default: policy-uniform)\n"
    "  --json             print JSON\n"
    "  --dot              print a picture for Graphviz: pipe it to `dot -Tsvg`\n"
    "  --time             say on standard error how long the graphs took\n"
    "  --help\n"
    "  --version\n\n"
    "Limits: 50,000 nodes, 250,000 links, 4,096 links at a node, 64 MB, and nesting 256 deep\n"
    "(2,048 in JSON).\n";

struct arguments {
    const char *file, *config;
    PP_ARRAY(const char *) roots;
    bool json, dot, time;
};

static struct arguments read_arguments(int count, char **words)
{
    static const struct option options[] = {
        {"root", required_argument, NULL, 'r'}, {"config", required_argument, NULL, 'c'},
        {"json", no_argument, NULL, 'j'},       {"dot", no_argument, NULL, 'd'},
        {"time", no_argument, NULL, 't'},       {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},    {0},
    };
    struct arguments arguments = {0};
    for (int option; (option = getopt_long(count, words, "c:h", options, NULL)) != -1;) {
        exit_for_common_option(option, usage);
        if (option == 'r')
            pp_append(arguments.roots, optarg);
        arguments.config = option == 'c' ? optarg : arguments.config;
        arguments.json |= option == 'j';
        arguments.dot |= option == 'd';
        arguments.time |= option == 't';
    }
    if (optind + 1 != count)
        exit_for_usage("name one file that describes a network");
    if (arguments.json && arguments.dot)
        exit_for_usage("choose --json or --dot");
    arguments.file = words[optind];
    return arguments;
}

static void print(const struct arguments *arguments, const json_t *verdict)
{
    if (arguments->json) {
        json_dumpf(verdict, stdout, JSON_INDENT(2));
        putchar('\n');
    } else if (arguments->dot) {
        verdict_print_dot(verdict);
    } else {
        verdict_print_report(verdict);
    }
}

static bool plan(const struct arguments *arguments, struct network *network, struct error *error)
{
    struct rehearsal rehearsal = {0};
    struct division division = {0};
    bool done =
        division_make(&division, network, arguments->roots.items, arguments->roots.count, error) &&
        rehearse(&rehearsal, network, &division, arguments->config, error);
    if (done) {
        /* A switch is cut off only when it can reach no root at all. */
        for (size_t i = 1; i < division.roots.count; i++)
            network_tie(network, division.roots.items[0], division.roots.items[i]);
        json_t *verdict = verdict_make(network, &division, &rehearsal);
        print(arguments, verdict);
        json_decref(verdict);
    }
    if (done && arguments->time)
        fprintf(stderr, "Computing and encoding every graph, both ways, took %.1f ms.\n",
                rehearsal.compute_ms);
    json_decref(rehearsal.by_address);
    division_free(&division);
    return done &&
           ((!fflush(stdout) && !ferror(stdout)) || failure(error, "cannot write the result"));
}

int main(int count, char **words)
{
    struct error error;
    struct network network = {0};
    log_setup("periplus-plan", PP_LOG_WARNING);
    struct arguments arguments = read_arguments(count, words);
    bool done =
        read_network(arguments.file, &network, &error) && plan(&arguments, &network, &error);
    if (!done)
        log_error("%s", error.text);
    network_free(&network);
    free(arguments.roots.items);
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
