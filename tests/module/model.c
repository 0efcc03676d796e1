/* The host and all the bundled modules, under random faults. SEED=N plays another sequence, and
 * `make test-model` plays four. */
#include "field.h"

#include <periplus/access.h>
#include <periplus/packet.h>

#include <netinet/in.h>

enum {
    STEPS = 25000,
    STEPS_BETWEEN_CALMS = 1000,
    /* Time for a join at each depth, for silent links to be found, and for holds to end. */
    CALM_MS = 40000,
};

static unsigned first_seed, seed, step, web_port;

static unsigned pick(size_t count)
{
    return (unsigned)((size_t)(rand_r(&seed) >> 4) % count);
}

static const char *const policies[] = {"policy-topology-aware", "policy-uniform",
                                       "policy-per-destination"};
static const char *const optional[] = {"bootstrap",    "cadv",      "bfd",     "itd",
                                       "restoration",  "domains",   "web",     "shortcut",
                                       "link-quality", "incidents", "circuits"};

static const char *options_for(const char *module)
{
    if (!strcmp(module, "web"))
        return format("listen = \"127.0.0.1:%u\"", web_port);
    if (!strcmp(module, "bfd"))
        return pick(2) ? "" : format("interval-ms = %u", 10 + pick(2));
    if (!strcmp(module, "circuits"))
        return format("circuit a { ends = {\"10.77.1.2:p\", \"10.77.1.%u:eth%u\"} }",
                      pick(FIELD_SITES), 1 + pick(2UL * FIELD_PORTS));
    if (!strcmp(module, "restoration"))
        return "max-hold-s = 10";
    return strcmp(module, "shortcut") ? "" : "ends = {10.77.1.3, 10.77.1.7}";
}

/* A choice that lacks something that another module needs is refused, which is a fault too. */
static bool load_modules(bool all)
{
    const char *config = all || pick(8) ? format("module graph-routing {}\nmodule %s {}",
                                                 policies[pick(PP_COUNT(policies))])
                                        : "";

    for (size_t i = 0; i < PP_COUNT(optional); i++)
        if (all || pick(*config ? 5 : 2))
            config = format("%s\nmodule %s { %s }", config, optional[i], options_for(optional[i]));
    return reload(config);
}

static void change_a_port(void)
{
    unsigned site = pick(FIELD_SITES);
    uint16_t port = (uint16_t)(1 + pick(FIELD_PORTS));

    if (!field.ports[site][port].exists)
        field_add_port(site, pick(FIELD_SEGMENTS));
    else if (pick(2))
        field_remove_port(site, port);
    else
        field.ports[site][port].unplugged = !pick(3);
}

static void change_a_segment(void)
{
    field.silent[pick(FIELD_SEGMENTS)] = !pick(5);
    field.blocks_bfd[pick(FIELD_SEGMENTS)] = !pick(5);
}

static void end_a_session(void)
{
    pp_harness_disconnect(sw_of(pick(FIELD_SITES)));
}

/* It comes by its old graph, so no SYN is reported. */
static void reconnect_unannounced(void)
{
    unsigned site = pick(FIELD_SITES);

    pp_harness_connect(pp_switch_get(test_module, sw_of(site))->dotted, site == 0,
                       ++field.next_tcp_port);
}

static void leave_flows_unanswered(void)
{
    pp_harness_stall(sw_of(pick(FIELD_SITES)), !pick(5));
}

static void reject_flows(void)
{
    const char *module = pick(3) ? optional[pick(PP_COUNT(optional))] : "graph-routing";
    char route[32];

    snprintf(route, sizeof route, "to 10.77.1.%u", pick(FIELD_SITES));
    pp_harness_reject(sw_of(pick(3) ? pick(FIELD_SITES) : 0), pick(3) ? NULL : module,
                      pick(3) ? NULL : route);
}

static void give_a_command(void)
{
    static const char *const with_switch[] = {"drain", "undrain", "undrain",   "forget",
                                              "route", "flows",   "neighbours"};
    static const char *const bare[] = {"switches", "links",   "events", "protection", "bfd",
                                       "domains",  "missing", "drain",  "circuits"};
    char words[64];

    snprintf(words, sizeof words, "%s 10.77.1.%u", with_switch[pick(PP_COUNT(with_switch))],
             pick(FIELD_SITES));
    pp_harness_command(pick(2) ? words : bare[pick(PP_COUNT(bare))]);
}

static void replace_a_box(void)
{
    char identity[16];

    snprintf(identity, sizeof identity, "box-%u", pick(2UL * FIELD_SITES));
    pp_switch_replace(test_module, sw_of(pick(FIELD_SITES)), identity);
}

static void answer_as_an_agent(void)
{
    pp_harness_set_setting(sw_of(2), (struct pp_setting){PP_ACCESS_ROW, PP_ACCESS_COLUMN,
                                                         PP_ACCESS_ANSWER_KEY "p",
                                                         pick(4) ? "userspace 53249" : NULL});
}

static void change_modules(void)
{
    load_modules(false);
}

static void let_time_pass(void)
{
    field_run(pick(4) ? pick(100) : pick(2000));
}

static void take_a_step(void)
{
    static const struct {
        void (*fault)(void);
        unsigned in_hundred;
    } faults[] = {{change_a_port, 22},        {change_a_segment, 10},       {end_a_session, 6},
                  {reconnect_unannounced, 3}, {leave_flows_unanswered, 12}, {reject_flows, 12},
                  {give_a_command, 11},       {answer_as_an_agent, 1},      {replace_a_box, 1},
                  {change_modules, 2},        {let_time_pass, 20}};
    size_t chosen = 0;

    for (unsigned left = pick(100); left >= faults[chosen].in_hundred; chosen++)
        left -= faults[chosen].in_hundred;
    faults[chosen].fault();
}

static void check(bool holds, const char *what, unsigned site)
{
    if (!holds)
        ck_abort_msg("seed %u, step %u: site %u %s\n%s\n%s\n%.9000s", first_seed, step, site, what,
                     pp_harness_command("switches"), pp_harness_command("links"), pp_harness_log());
}

static bool path_works(unsigned site, const char *direction)
{
    const json_t *path = json_object_get(json_object_get(route_of(site), direction), "path");
    const struct pp_neighbour *neighbour = NULL;

    for (size_t hop = 0; hop < json_array_size(path); hop++) {
        const json_t *entry = json_array_get(path, hop);
        uint32_t from;
        uint32_t to;
        ck_assert(pp_parse_address(text_at(entry, "from"), &from) &&
                  pp_parse_address(text_at(entry, "to"), &to));
        struct pp_endpoint out = {pp_switch_find(test_module, from)->id,
                                  (uint16_t)number_at(entry, "port")};
        for (size_t i = 0; (neighbour = pp_neighbour_at(test_module, out, i)); i++)
            if (neighbour->address == to && field_carries(out, neighbour->far))
                break;
        if (!neighbour)
            return false;
    }
    return neighbour != NULL;
}

/* A link on which BFD has been blocked is down, though it may be the only way to some switches.
 * Those lose their sessions, as real ones would, and join again over it. */
static void time_out_behind_blocked_bfd(void)
{
    const struct pp_link *link;
    bool blocked = false;

    for (size_t i = 0; (link = pp_link_at(test_module, 0, i)); i++)
        blocked |= !link->up && field_carries(link->a, link->b) &&
                   !pp_port_get(test_module, link->a.sw, link->a.port)->live;
    for (unsigned site = 1; blocked && site < FIELD_SITES; site++)
        if (pp_switch_get(test_module, sw_of(site))->state == PP_SWITCH_MANAGED &&
            !path_works(site, "up"))
            pp_harness_disconnect(sw_of(site));
    field_run(blocked ? CALM_MS : 0);
}

/* The network stays as the faults have left it. Returns how many sites the root can reach. */
static unsigned calm_down(void)
{
    bool reachable[FIELD_SITES];
    unsigned count = 0;

    ck_assert_msg(load_modules(true), "%s", pp_harness_log());
    for (unsigned site = 0; site < FIELD_SITES; site++) {
        pp_harness_stall(sw_of(site), false);
        pp_harness_reject(sw_of(site), NULL, NULL);
    }
    field_run(CALM_MS);
    time_out_behind_blocked_bfd();
    field_find_reachable(reachable);
    for (unsigned site = 0; site < FIELD_SITES; site++) {
        if (!reachable[site])
            continue;
        check(pp_switch_get(test_module, sw_of(site))->state == PP_SWITCH_MANAGED, "is not managed",
              site);
        check(!site || (path_works(site, "up") && path_works(site, "down")), "has a dead path",
              site);
        count++;
    }
    return count;
}

static unsigned free_tcp_port(void)
{
    struct sockaddr_in at = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}};
    socklen_t length = sizeof at;
    int fd = socket(AF_INET, SOCK_STREAM, 0);

    ck_assert(!bind(fd, (struct sockaddr *)&at, length) &&
              !getsockname(fd, (struct sockaddr *)&at, &length));
    close(fd);
    return ntohs(at.sin_port);
}

TEST(whatever_has_happened_every_reachable_switch_is_managed_once_it_stops)
{
    const char *chosen = getenv("SEED");
    unsigned reached = 0;

    seed = first_seed = chosen ? (unsigned)strtoul(chosen, NULL, 10) : 1;
    web_port = free_tcp_port();
    begin("", "");
    field_begin();
    for (step = 1; step <= STEPS; step++) {
        take_a_step();
        if (step % STEPS_BETWEEN_CALMS)
            continue;
        pp_harness_clear_records();
        reached += calm_down();
    }
    /* Most of the network is in reach most of the time, or the checks above would prove little. */
    ck_assert_uint_gt(reached, STEPS / STEPS_BETWEEN_CALMS * FIELD_SITES / 2);
}
END_TEST
