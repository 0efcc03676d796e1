/* periplusd: the controller. */
#include "base/log_output.h"
#include "base/supervisor.h"
#include "base/usage.h"
#include "daemon/control.h"
#include "daemon/crash_guard.h"
#include "daemon/database.h"
#include "daemon/loop.h"
#include "daemon/reload.h"
#include "daemon/service.h"
#include "daemon/session.h"
#include "host/loader.h"

#include <getopt.h>
#include <sys/resource.h>
#include <unistd.h>

static const char usage[] =
    "Usage: periplusd -c PATH [--check] [--control-socket PATH] [--verbose]\n"
    "Runs the Periplus controller in the foreground, and logs to standard error.\n\n"
    "  -c, --config PATH  a file, or a directory whose *.conf are read in name order\n"
    "      --check        check the configuration and its modules, then exit\n"
    "      --control-socket PATH\n"
    "                     use this socket, whatever the configuration says\n"
    "  -v, --verbose      log more\n"
    "      --help\n"
    "      --version\n\n"
    "SIGHUP reloads. SIGTERM stops it, and leaves the switches forwarding.\n";

struct arguments {
    const char *config, *control_socket;
    bool check, verbose;
};

static struct arguments read_arguments(int count, char **words)
{
    static const struct option options[] = {
        {"config", required_argument, NULL, 'c'},
        {"check", no_argument, NULL, 'k'},
        {"verbose", no_argument, NULL, 'v'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {"control-socket", required_argument, NULL, 's'},
        {0},
    };
    struct arguments arguments = {0};
    for (int option; (option = getopt_long(count, words, "c:vh", options, NULL)) != -1;) {
        exit_for_common_option(option, usage);
        arguments.config = option == 'c' ? optarg : arguments.config;
        arguments.control_socket = option == 's' ? optarg : arguments.control_socket;
        arguments.check |= option == 'k';
        arguments.verbose |= option == 'v';
    }
    if (optind < count)
        exit_for_usage("%s is not expected; name the configuration with -c", words[optind]);
    if (!arguments.config)
        exit_for_usage("name the configuration with -c PATH");
    return arguments;
}

/* Each switch takes two descriptors. */
static void allow_many_files(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static bool serve(const char *control_socket, struct error *error)
{
    static struct listener openflow = {.on_accept = session_accept};
    static struct listener ovsdb = {.on_accept = database_accept};
    static struct listener control = {.on_accept = control_accept};
    const struct config *config = loader_config();
    allow_many_files();
    log_never_block();
    if (!listen_unix(&control, control_socket ? control_socket : config->control_socket, error))
        return false;
    bool ready = listen_tcp(&ovsdb, config->site.address, config->ovsdb_port, error) &&
                 listen_tcp(&openflow, config->site.address, config->site.openflow_port, error) &&
                 loader_start(error);
    if (ready) {
        log_info("listening on %s port %u", pp_dotted(config->site.address),
                 config->site.openflow_port);
        warn_if_unprotected();
        warn_of_configuration();
        service_begin();
        loop_run();
        log_info("stopping; the switches keep their flows");
        reload_keep_running();
        streams_close_all();
    }
    unlink(control_socket ? control_socket : loader_config()->control_socket);
    return ready;
}

int main(int count, char **words)
{
    struct error error;
    log_setup("periplusd", PP_LOG_INFO);
    struct arguments arguments = read_arguments(count, words);
    log_setup("periplusd", arguments.verbose ? PP_LOG_DEBUG : PP_LOG_INFO);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGHUP, SIG_IGN); /* until the loop can act on it */
    bool succeeded = arguments.check ? load(arguments.config, &error)
                                     : load_to_run(arguments.config, &error) &&
                                           serve(arguments.control_socket, &error);
    if (!succeeded) {
        log_error("%s", error.text);
        supervisor_status(error.text);
    } else if (arguments.check) {
        warn_of_configuration();
        printf("%s is valid\n", arguments.config);
    }
    loader_unload();
    crash_guard_end();
    return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}
