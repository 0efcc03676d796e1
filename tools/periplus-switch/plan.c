#include "plan.h"

#include "base/buffer.h"
#include "base/product.h"
#include "base/text.h"
#include "base/usage.h"

#include <periplus/packet.h>
#include <periplus/pipeline.h>

#include <getopt.h>
#include <string.h>
#include <unistd.h>

static const char usage[] =
    "Usage: periplus-switch --address A.B.C.D/LENGTH --controller A.B.C.D [OPTION...] "
    "INTERFACE...\n"
    "   or: periplus-switch status | remove\n"
    "Prepares the running Open vSwitch to find its controller in-band, over the named interfaces.\n"
    "Running it again changes nothing. `status` says what a switch that is not connected lacks, "
    "and\n"
    "`remove` undoes the set-up.\n\n"
    "  --address A.B.C.D/LENGTH  this switch's own address, and the control network's length\n"
    "  --controller A.B.C.D      the anycast address, which is the same on every switch\n"
    "  --root                    this is the switch beside the controller\n"
    "  --agent                   stay in the foreground; connect as soon as a managed neighbour\n"
    "                            appears, and prepare the switch again after it restarts\n"
    "  --datapath TYPE           kernel or userspace (default: the kernel's, if it has one)\n"
    "  --upstream-timeout S      how long to remember the way to the controller (default 10)\n"
    "  --data-bridge NAME        add a bridge for user traffic, with a port for each link\n"
    "  --data-controller tcp:A.B.C.D:PORT\n"
    "                            that bridge's own controller, on the root's host\n"
    "  --link-rate INTERFACE=RATE\n"
    "                            a link's real rate, such as eth1=10mbit, so that control traffic\n"
    "                            goes first when it is full; once for each link\n"
    "  --ca FILE                 the authority's certificate. With the next two it turns TLS on\n"
    "  --certificate FILE        this switch's certificate, from periplus-pki issue\n"
    "  --key FILE                and its key\n"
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

static struct link_rate read_rate(const char *text)
{
    static const struct {
        const char *name;
        double bits;
    } units[] = {{"bit", 1}, {"kbit", 1e3}, {"mbit", 1e6}, {"gbit", 1e9}};
    struct link_rate rate = {0};
    size_t length = strcspn(text, "=");
    char *unit = "";
    double number = text[length] ? strtod(text + length + 1, &unit) : 0;
    for (size_t i = 0; i < PP_COUNT(units); i++)
        if (!strcasecmp(unit, units[i].name) && number * units[i].bits >= 8e3 &&
            number * units[i].bits <= 32e9)
            rate.bytes_per_s = (uint32_t)(number * units[i].bits / 8);
    if (!rate.bytes_per_s || length >= sizeof rate.interface)
        exit_for_usage(
            "--link-rate is %s; use INTERFACE=RATE, from 8kbit to 32gbit, such as eth1=10mbit",
            text);
    memcpy(rate.interface, text, length);
    return rate;
}

/* Open vSwitch reads it from another directory. Links stay, since they may be pointed elsewhere. */
static void read_path(char **path, const char *value)
{
    char *here = *value == '/' ? NULL : getcwd(NULL, 0);
    struct buffer whole = {0};

    buffer_printf(&whole, "%s%s%s", here ? here : "", here ? "/" : "", value);
    free(here);
    free(*path);
    *path = buffer_text(&whole);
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
    if (option == 'A' || option == 'C' || option == 'K')
        read_path(option == 'A'   ? &plan->ca
                  : option == 'C' ? &plan->certificate
                                  : &plan->key,
                  value);
    if (option == 'l')
        pp_append(plan->rates, read_rate(value));
    plan->data_bridge = option == 'b' ? value : plan->data_bridge;
    plan->data_controller = option == 'o' ? value : plan->data_controller;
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

static void check_rates(const struct plan *plan)
{
    for (size_t i = 0; i < plan->rates.count; i++) {
        size_t named = 0;
        for (size_t k = 0; k < plan->interface_count; k++)
            named += !strcmp(plan->interfaces[k], plan->rates.items[i].interface);
        for (size_t k = 0; k < i; k++)
            named += !strcmp(plan->rates.items[k].interface, plan->rates.items[i].interface);
        if (named != 1)
            exit_for_usage("--link-rate names %s; give one rate each to interfaces that are listed",
                           plan->rates.items[i].interface);
    }
}

static void check_data_bridge(const struct plan *plan)
{
    const char *name = plan->data_bridge;
    const char *target = plan->data_controller;
    uint32_t address;
    uint16_t port;
    if (name && (!*name || strlen(name) >= PP_PORT_NAME_SIZE || strpbrk(name, " /:") ||
                 !strcmp(name, BRIDGE)))
        exit_for_usage("--data-bridge is %s; use a new interface name of up to 15 characters",
                       name);
    if (!target)
        return;
    if (!name || strncmp(target, "tcp:", 4) != 0 || !pp_parse_endpoint(target + 4, &address, &port))
        exit_for_usage("--data-controller is %s; use tcp:ADDRESS:PORT, together with --data-bridge",
                       target);
    if (address == plan->controller && (port == OPENFLOW_PORT || port == OVSDB_PORT))
        exit_for_usage(
            "--data-controller %s is Periplus's own; use another port, or the root's own address",
            target);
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
        {"data-bridge", required_argument, NULL, 'b'},
        {"data-controller", required_argument, NULL, 'o'},
        {"link-rate", required_argument, NULL, 'l'},
        {"ca", required_argument, NULL, 'A'},
        {"certificate", required_argument, NULL, 'C'},
        {"key", required_argument, NULL, 'K'},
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
    if (plan.interface_count == 1 && !strcmp(words[optind], "status"))
        plan.command = COMMAND_STATUS;
    if (plan.interface_count == 1 && !strcmp(words[optind], "remove"))
        plan.command = COMMAND_REMOVE;
    if (plan.command != COMMAND_PREPARE)
        return plan;
    if (!plan.ca != !plan.certificate || !plan.ca != !plan.key)
        exit_for_usage("--ca, --certificate and --key go together; give all three, or none");
    check_rates(&plan);
    check_data_bridge(&plan);
    check_addresses(&plan);
    check_interfaces(&plan);
    return plan;
}

void plan_free(struct plan *plan)
{
    free(plan->rates.items);
    free(plan->ca);
    free(plan->certificate);
    free(plan->key);
}
