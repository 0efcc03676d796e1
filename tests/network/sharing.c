/* A user's own bridge, controller and traffic on the same links. */
#include "survey.h"
#include "traffic.h"
#include "wiring.h"

#include <periplus/memory.h>
#include <periplus/packet.h>
#include <periplus/pipeline.h>

#include <sys/socket.h>

#define GUARDED(interval) \
    PROTECTING_MODULES "module bfd { interval-ms = " interval " }\nmodule restoration {}\n"

enum {
    FULL_FRAME = 1514
};

static void boot_with_data_bridges(const char *edges, const char *config)
{
    for (int node = 0; node < MAX_NODES; node++) {
        rig.flags[node][0] = "--data-bridge=data0";
        rig.flags[node][1] = "--data-controller=tcp:10.77.1.0:6653";
    }
    rig_boot(edges, config, WITH_AGENT);
    await(bfd_is_up());
}

/* Returns the host's namespace. Its interface is `user`, as is its port of the data bridge. */
static int add_host(int node)
{
    int netns = namespace_create();
    veth_create(rig.nodes[node].netns, "user", netns, "user");
    ck_assert(!process_run((struct launch){ARGV("ip", "address", "add",
                                                format("192.168.7.%d/24", node + 1), "dev", "user"),
                                           .netns = netns})
                   .status);
    on(node, "ovs-vsctl", "add-port", "data0", "user");
    return netns;
}

static bool pings(int netns, int node)
{
    return !process_run((struct launch){ARGV("ping", "-c", "1", "-W", "1", "-s", "1472", "-M", "do",
                                             format("192.168.7.%d", node + 1)),
                                        .netns = netns})
                .status;
}

static const char *both_ways(int node, const char *a, const char *b)
{
    return format("a4d01%02x %s %s\na4d01%02x %s %s\n", node, a, b, node, b, a);
}

TEST(os_ken_controls_the_data_bridges_and_cannot_harm_the_channel)
{
    boot_with_data_bridges("0-1 1-2 2-3 3-0", GUARDED("100"));
    int host = add_host(1);
    add_host(3);
    write_file("rules", format("%s%s%s", both_ways(1, "user", "link:cable1"),
                               both_ways(2, "link:cable1", "link:cable2"),
                               both_ways(3, "link:cable2", "user")));
    const char *log = format("%s/os-ken.log", rig.nodes[0].home);
    rig_start(0, "os-ken",
              ARGV("env", "PYTHONDONTWRITEBYTECODE=1", "osken-manager", "--ofp-listen-host",
                   "10.77.1.0", "--ofp-tcp-listen-port", "6653",
                   source_path("tests/network/user_app.py")));
    eventually(PATIENCE_S, occurrences(read_file(log), "joined") == 4 && pings(host, 3), "%s",
               read_file(log));

    long sessions = all_sessions();
    link_set_silent(rig_link(0, 1), true);
    await(link_is(rig_link(0, 1), "down") && in_touch(1) && pings(host, 3));
    write_file("rules.new", "drop");
    ck_assert_int_eq(rename("rules.new", "rules"), 0);
    for (int node = 0; node < rig.node_count; node++)
        await(strstr(on(node, "ovs-ofctl", "dump-flows", "data0"), "priority=65535 actions=drop"));
    await(!pings(host, 3));
    await_rounds(3);
    assert_that(all_are_managed() && all_sessions() == sessions && in_touch(2));
    assert_lacks(read_file(log), "disconnected");
}
END_TEST

static void join_to_link(int node, const char *link)
{
    on(node, "ovs-ofctl", "add-flow", "data0",
       format("in_port=user,actions=output:\"link:%s\"", link));
    on(node, "ovs-ofctl", "add-flow", "data0",
       format("in_port=\"link:%s\",actions=output:user", link));
}

#define TO_USER "060000000002060000000001"
#define IPV4_UDP "08004500003400000000ff110000"

static const struct {
    const char *hex;
    bool crosses;
} frames[] = {
    {TO_USER IPV4_UDP "c0a80702c0a80703"
                      "c0000ec800200000"
                      "20400318000000010000000000000001",
     true}, /* the user's BFD */
    {TO_USER "810000070800", true},
    {TO_USER "88a80007810000080800", true},
    {"0180c200000e060000000001"
     "88cc",
     true},
    {"0180c2000002060000000001"
     "88090101",
     true},
    {TO_USER "894f0fc60101000007ff", true}, /* NSH with a service path */
    {"002320000001060000000001" IPV4_UDP "a9fe0101a9fe0100"
     "c0000ec800200000"
     "20400318000000010000000000000001",
     false},
    {"025050000002060000000001"
     "894f0fc60101000000ff",
     false},
    {TO_USER IPV4_UDP "c0a807020a4d0102", false},
    {"ffffffffffff060000000001"
     "08060001080006040001060000000001c0a807020000000000000a4dfffe",
     false},
    {TO_USER "1234", true},
};

static void make_frame(size_t index, uint8_t frame[FULL_FRAME])
{
    const char *hex = frames[index].hex;
    memset(frame, 0, FULL_FRAME);
    for (size_t i = 0; hex[2 * i]; i++)
        frame[i] = (uint8_t)strtoul((char[]){hex[2 * i], hex[2 * i + 1], 0}, NULL, 16);
    frame[FULL_FRAME - 1] = (uint8_t)index;
}

/* Linux takes the outer VLAN tag off what it receives, so frames are told by their ends. */
static bool note_arrivals(int capture, bool *arrived)
{
    uint8_t frame[2048];
    uint8_t sent[FULL_FRAME];
    for (size_t length; (length = capture_next(capture, frame, sizeof frame));) {
        ck_assert_msg(memcmp(frame, "\x02\x50\x50", 3) != 0 &&
                          memcmp(frame, "\x00\x23\x20", 3) != 0,
                      "a frame of ours reached a user");
        if (length < FULL_FRAME - 4 || frame[length - 1] >= PP_COUNT(frames))
            continue;
        make_frame(frame[length - 1], sent);
        ck_assert(!memcmp(frame, sent, 12) &&
                  !memcmp(frame + 12, sent + FULL_FRAME - length + 12, length - 12));
        arrived[frame[length - 1]] = true;
    }
    return arrived[PP_COUNT(frames) - 1];
}

TEST(all_that_is_not_ours_crosses_untouched)
{
    boot_with_data_bridges("0-1 1-2", GUARDED("100") "module itd {}");
    int sender = capture_in(add_host(1), "user");
    int receiver = capture_in(add_host(2), "user");
    bool arrived[PP_COUNT(frames)] = {0};
    uint8_t frame[FULL_FRAME];
    join_to_link(1, "cable1");
    join_to_link(2, "cable1");
    await_rounds(2);
    for (size_t i = 0; i < PP_COUNT(frames); i++) {
        make_frame(i, frame);
        ck_assert_int_eq(send(sender, frame, sizeof frame, 0), sizeof frame);
    }
    await(note_arrivals(receiver, arrived));
    for (size_t i = 0; i < PP_COUNT(frames); i++)
        ck_assert_msg(arrived[i] == frames[i].crosses, "frame %zu: arrived is %d", i, arrived[i]);
    await_rounds(1);
    assert_lacks(log_since_boot(), "is down");
}
END_TEST

/* Offers 50 Mb/s for so long, and returns the share of it that arrived, in per cent. */
static long saturate(int sender, int receiver, long seconds)
{
    uint8_t frame[FULL_FRAME];
    uint8_t arrival[2048];
    long sent = 0;
    long received = 0;
    make_frame(PP_COUNT(frames) - 1, frame);
    for (uint64_t start = monotonic_ms(), now;
         (now = monotonic_ms()) < start + (uint64_t)seconds * 1000; usleep(1000)) {
        for (; sent * FULL_FRAME * 8 < (long)(now - start) * 50000; sent++)
            send(sender, frame, sizeof frame, 0);
        while (capture_next(receiver, arrival, sizeof arrival))
            received++;
    }
    return sent ? 100 * received / sent : 0;
}

/* PERIPLUS_SATURATE_S makes it longer. */
TEST(a_full_link_delays_only_the_users_traffic)
{
    const char *seconds = getenv("PERIPLUS_SATURATE_S");
    rig.flags[1][2] = rig.flags[2][2] = "--link-rate=cable1=10mbit";
    boot_with_data_bridges("0-1 1-2 1-3", GUARDED("100"));
    int sender = capture_in(add_host(1), "user");
    int receiver = capture_in(add_host(2), "user");
    join_to_link(1, "cable1");
    join_to_link(2, "cable1");
    long sessions = all_sessions();
    struct stream streams[] = {stream_start(2), stream_start(3)};
    long share = saturate(sender, receiver, seconds ? strtol(seconds, NULL, 10) : 10);
    assert_no_loss(streams[0]);
    assert_no_loss(streams[1]);
    ck_assert_msg(share > 5 && share < 25, "%ld%% of the user's traffic arrived", share);
    assert_lacks(log_since_boot(), "is down");
    assert_that(all_sessions() == sessions);

    const char *queues = on(1, "tc", "qdisc", "show", "dev", "cable1");
    rig_prepare(1, WITHOUT_AGENT);
    ck_assert_str_eq(on(1, "tc", "qdisc", "show", "dev", "cable1"), queues);
}
END_TEST

/* On a shared segment graphs go to a port's own address, and a user can send there too. */
TEST(a_users_nsh_is_never_run_as_a_graph)
{
    boot_with_data_bridges("0-1 1-2", GUARDED("100"));
    int sender = capture_in(add_host(1), "user");
    int receiver = capture_in(add_host(2), "user");
    const char *mac = on(2, "ovs-vsctl", "get", "Interface", "cable1", "mac_in_use");
    uint8_t frame[FULL_FRAME] = {[12] = 0x89, 0x4f, 0x0f, 0xc6, 1,           1,
                                 0,           0,    7,    0xff, [25] = 0x0d, [38] = 0x45};
    uint8_t arrival[FULL_FRAME];

    for (size_t i = 0; i < 6; i++)
        frame[i] = (uint8_t)strtoul(mac + 1 + 3 * i, NULL, 16);
    frame[6] = 6;
    join_to_link(1, "cable1");
    join_to_link(2, "cable1");
    await(send(sender, frame, sizeof frame, 0) > 0 &&
          capture_next(receiver, arrival, sizeof arrival) && !memcmp(arrival, frame, sizeof frame));
}
END_TEST
