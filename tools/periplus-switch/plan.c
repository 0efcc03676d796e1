#include "plan.h"

#include "base/text.h"
#include "base/usage.h"

#include <periplus/packet.h>
#include <periplus/pipeline.h>

#include <getopt.h>
#include <string.h>

static const char usage[] =
    "Usage: periplus-switch --address A.B.C.D/LENGTH --controller A.B.C.D [OPTION...] "
    "INTERFACE...\n"
    "Prepares the running Open vSwitch to find its controller in-band, over the named interfaces.\n"
    "Running it again changes nothing.\n\n"
    "  --address A.B.C.D/LENGTH  this switch's own address, and the control network's length\n"
    "  --controller A.B.C.D      the anycast address, which is the same on every switch\n"
    "  --root                    this is the switch beside the controller\n"
    "  --agent                   stay in the foreground; connect as soon as a managed neighbour\n"
    "                            appears, and prepare the switch again after it restarts\n"
    "  --datapath TYPE           kernel or userspace (default: the kernel's, if it has one)\n"
    "  --upstream-timeout S      how long to remember the way to the controller (default 10)\n"
    "  --help\n"
    "  --version\n\n"
    "Open vSwitch is found through OVS_RUNDIR (default /var/run/openvswitch).\n";

static const char *datapath_named(const char *name)
{
    if (!strcmp(name, "kernel") || !strcmp(name, "system"))
        return "system";
    if (!strcmp(name, "userspace") || !strcmp(name, "user") || !strcmp(name, "netdev"))
        return "netdev";
    exit_for_usage("--datapath is %s; use kernel or userspace", name);
}

static void read_option(struct plan *plan, int option, const char *value)
{
    int64_t seconds = plan->upstream_timeout_s;
    if (option == 'a' &&
        (!text_to_prefix(value, &plan->address, &plan->prefix_length) || plan->prefix_length > 30))
        exit_for_usage(
            "--address is %s; use an address and a length up to 30, such as 10.77.0.5/16", value);
    if (option == 'c' && !pp_parse_address(value, &plan->controller))
        exit_for_usage("--controller is %s; use an IPv4 address such as 10.77.255.254", value);
    if (option == 't' && !text_to_int(value, 1, UINT16_MAX, &seconds))
        exit_for_usage("--upstream-timeout is %s; use 1 to 65535", value);
    if (option == 'd')
        plan->datapath = datapath_named(value);
    plan->upstream_timeout_s = (uint16_t)seconds;
    plan->root |= option == 'r';
    plan->agent |= option == 'g';
}

static void check_addresses(const struct plan *plan)
{
    if (!plan->prefix_length)
        exit_for_usage("give this switch an address with --address A.B.C.D/LENGTH");
    if (!plan->controller)
        exit_for_usage("name the controller's anycast address with --controller A.B.C.D");
    uint32_t hosts = UINT32_MAX >> plan->prefix_length;
    if (plan->address == plan->controller)
        exit_for_usage(
            "--address is the controller's; every switch, a root too, needs one of its own");
    if ((plan->address & hosts) == 0 || (plan->address & hosts) == hosts)
        exit_for_usage("--address %s is its network's first or last; use one between them",
                       pp_dotted(plan->address));
    if ((plan->address ^ plan->controller) & ~hosts)
        exit_for_usage("--controller %s is outside %s/%u; give --address the length of the whole "
                       "control network",
                       pp_dotted(plan->controller), pp_dotted(plan->address), plan->prefix_length);
}

static void check_interfaces(const struct plan *plan)
{
    if (!plan->interface_count && !plan->root)
        exit_for_usage("name the interfaces that lead to other switches");
    for (size_t i = 0; i < plan->interface_count; i++) {
        if (!strcmp(plan->interfaces[i], BRIDGE) || !strcmp(plan->interfaces[i], "lo"))
            exit_for_usage("%s leads to no other switch; leave it out", plan->interfaces[i]);
        for (size_t earlier = 0; earlier < i; earlier++)
            if (!strcmp(plan->interfaces[earlier], plan->interfaces[i]))
                exit_for_usage("%s is named twice; name it once", plan->interfaces[i]);
    }
}

struct plan plan_read(int count, char **words)
{
    static const struct option options[] = {
        {"address", required_argument, NULL, 'a'},
        {"controller", required_argument, NULL, 'c'},
        {"root", no_argument, NULL, 'r'},
        {"agent", no_argument, NULL, 'g'},
        {"datapath", required_argument, NULL, 'd'},
        {"upstream-timeout", required_argument, NULL, 't'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {0},
    };
    struct plan plan = {.upstream_timeout_s = PP_UPSTREAM_TIMEOUT_S};
    for (int option; (option = getopt_long(count, words, "h", options, NULL)) != -1;) {
        exit_for_common_option(option, usage);
        read_option(&plan, option, optarg);
    }
    plan.interfaces = words + optind;
    plan.interface_count = (size_t)(count - optind);
    check_addresses(&plan);
    check_interfaces(&plan);
    return plan;
}
