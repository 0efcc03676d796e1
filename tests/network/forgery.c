/* Hosts on spare ports that forge, replay and flood. */
#include "survey.h"
#include "traffic.h"
#include "wiring.h"

#include <periplus/advert.h>
#include <periplus/memory.h>

#include <signal.h>
#include <sys/prctl.h>
#include <sys/socket.h>

#define FULL \
    PROTECTING_MODULES "module bfd { interval-ms = 300 }\nmodule itd {}\nmodule restoration {}\n"
#define FIRST_ADDRESS UINT32_C(0x0a4d0100)

enum {
    FRAME = 60,
    AT_SOURCE = 26,
    AT_NETWORK = 30,
    AT_TOKEN = 42,
    FLOOD_PER_MS = 10,
    LONGEST_FLOOD_MS = 3 * PATIENCE_S * 1000,
};

/* Before the node is prepared. Returns the host's end. */
static int add_host(int node)
{
    int netns = namespace_create();

    veth_create(rig.nodes[node].netns, "spare", netns, "spare");
    rig.flags[node][0] = "spare";
    return capture_in(netns, "spare");
}

static bool next_advert(int host, uint8_t frame[FRAME], struct pp_advert *advert)
{
    while (capture_next(host, frame, FRAME))
        if (pp_advert_read(frame, FRAME, advert))
            return true;
    return false;
}

static void catch_fresh_advert(int host, uint8_t frame[FRAME])
{
    struct pp_advert advert;

    while (next_advert(host, frame, &advert))
        continue;
    await(next_advert(host, frame, &advert));
}

static void inject(int host, const uint8_t frame[FRAME])
{
    ck_assert_int_eq(send(host, frame, FRAME, 0), FRAME);
}

TEST(replayed_and_forged_adverts_make_no_link)
{
    uint8_t frames[2][FRAME];

    rig_wire("0-1 1-2 2-3");
    int hosts[] = {add_host(1), add_host(3)};
    rig_boot("", FULL, WITH_AGENT);
    long sessions = all_sessions();
    /* Each host plays what the other has just heard, as a link between them would. */
    for (int i = 0; i < 2; i++)
        catch_fresh_advert(hosts[i], frames[i]);
    for (int again = 0; again < 3; again++, await_rounds(1))
        for (int i = 0; i < 2; i++)
            inject(hosts[i], frames[!i]);
    assert_that(network_is_whole());

    long foreign = counter("cadv", "foreign-adverts");
    catch_fresh_advert(hosts[0], frames[0]);
    frames[0][AT_TOKEN] ^= 1;
    inject(hosts[1], frames[0]);
    await(counter("cadv", "foreign-adverts") > foreign);
    assert_contains(controller_log(), "stale, forged or another network's come in at 10.77.1.3");
    assert_that(network_is_whole() && all_sessions() == sessions);
}
END_TEST

TEST(another_networks_adverts_are_counted_and_go_no_further)
{
    uint8_t frame[FRAME];
    uint8_t heard[FRAME];
    struct pp_advert advert;

    rig_wire("0-1 1-2");
    int hosts[] = {add_host(1), add_host(2)};
    rig_boot("", FULL, WITH_AGENT);
    await_calm();
    catch_fresh_advert(hosts[0], frame);
    frame[AT_NETWORK] ^= 1;
    pp_write(frame + AT_SOURCE, FIRST_ADDRESS + 9, 4);
    for (int number = 0; number < 50; number++) {
        frame[4] = (uint8_t)number;
        inject(hosts[0], frame);
    }
    await(counter("cadv", "foreign-adverts") == 50);
    await_rounds(1);
    while (next_advert(hosts[1], heard, &advert))
        ck_assert_uint_ne(heard[AT_NETWORK], frame[AT_NETWORK]);
    assert_that(network_is_whole());
}
END_TEST

static uint16_t checksum(const uint8_t *bytes, size_t length, uint64_t sum)
{
    for (struct pp_cursor words = pp_cursor_over(bytes, length); words.left;)
        sum += pp_read(&words, 2);
    return (uint16_t) ~(sum % 0xffff);
}

static void forge_segment(uint8_t frame[FRAME], uint32_t source, uint16_t port, uint8_t flags)
{
    memset(frame, 0, FRAME);
    uint8_t *ip =
        pp_write(pp_write(pp_write(frame, PP_MAC_CONTROLLER, 6), UINT64_C(0x060000000001), 6),
                 PP_ETH_IPV4, 2);
    uint8_t *tcp = pp_write(
        pp_write(pp_write(pp_write(ip, UINT64_C(0x45000028) << 32, 8), 0x40060000, 4), source, 4),
        0x0a4dfffe, 4);

    pp_write(pp_write(pp_write(tcp, port, 2), 6653, 2) + 8, 0x5000ffffU | (uint32_t)flags << 16, 4);
    pp_write(ip + 10, checksum(ip, 20, 0), 2);
    pp_write(tcp + 16, checksum(ip + 12, 28, PP_PROTO_TCP + 20), 2);
}

enum {
    SYN = 0x02,
    ACK = 0x10
};

TEST(a_syn_with_a_sessions_own_port_takes_nothing_away)
{
    uint8_t frame[FRAME];

    rig_wire("0-1 0-2");
    int host = add_host(1);
    rig_boot("", FULL, WITH_AGENT);
    await(bfd_is_up());
    await_calm();
    long sessions = all_sessions();
    const char *before = flows_of(0);
    const char *sockets = on(2, "ss", "-Htn", "state", "established", "dport", "6653");

    forge_segment(frame, FIRST_ADDRESS + 2, (uint16_t)strtol(strchr(sockets, ':') + 1, NULL, 10),
                  SYN);
    inject(host, frame);
    await(counter("bootstrap", "joins-refused") == 1);
    await_calm();
    ck_assert_str_eq(flow_changes(0, before), "");
    assert_that(network_is_whole() && all_sessions() == sessions);
}
END_TEST

enum flood {
    OF_SYNS,
    OF_ACKS,
    OF_ADVERTS,
    FLOODS
};

/* Half the segments are in the names of the rig's own switches. */
static void pour(int host, enum flood kind, uint8_t frame[FRAME])
{
    uint64_t start = monotonic_ms();
    unsigned seed = 1;

    for (uint64_t sent = 0, elapsed; (elapsed = monotonic_ms() - start) < LONGEST_FLOOD_MS;
         usleep(1000)) {
        for (; sent < elapsed * FLOOD_PER_MS; sent++) {
            uint32_t source = FIRST_ADDRESS + (uint32_t)rand_r(&seed) % (sent % 2 ? 4 : 60000);
            if (kind == OF_ADVERTS)
                frame[AT_TOKEN] = (uint8_t)sent;
            else
                forge_segment(frame, source, (uint16_t)rand_r(&seed), kind == OF_SYNS ? SYN : ACK);
            send(host, frame, FRAME, 0);
        }
    }
}

static pid_t start_flood(int host, enum flood kind)
{
    uint8_t frame[FRAME];

    catch_fresh_advert(host, frame);
    pid_t pid = fork();
    if (pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        pour(host, kind, frame);
        _exit(0);
    }
    return pid;
}

TEST_EACH(a_flood_on_one_port_costs_no_session_and_stops_no_join, FLOODS)
{
    rig_wire("0-1 1-2 1-3");
    int host = add_host(1);

    rig_start_controller(FULL);
    rig_prepare_all_with_link_down(rig_link(1, 3));
    long sessions = all_sessions();
    uint64_t began = monotonic_ms();
    pid_t flood = start_flood(host, _i);
    await_rounds(4);
    link_set_carrier(rig_link(1, 3), true);
    await(network_is_whole() && in_touch(2) && in_touch(3) && bfd_is_up());
    assert_that(process_alive(flood) && all_sessions() - sessions_of(3) == sessions);
    process_stop(flood, SIGKILL);

    /* A SYN that passes its meter brings the host's answers after it. */
    long packet_ins = counter("core", "packet-ins");
    ck_assert_int_lt(packet_ins, (long)(monotonic_ms() - began) * FLOOD_PER_MS / 20);
    ck_assert_uint_lt(json_array_size(ask("flows", rig.nodes[0].address)), 200);
    ck_assert_uint_lt(count_lines(on(0, "ip", "-4", "neighbour", "show", "nud", "all")), 10);
    ck_assert_uint_lt(count_lines(controller_log()), 100);
    if (_i == OF_SYNS)
        await(counter("bootstrap", "joins-refused") && !strstr(flows_of(0), "tp_src=6653,tp_dst="));
}
END_TEST
