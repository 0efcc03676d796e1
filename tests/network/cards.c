/* Emulated network cards, with the offloads that their drivers start with. This suite runs only in
 * the guest of tests/kernel/run, which has two cables for each model. */
#include "survey.h"
#include "traffic.h"
#include "wiring.h"

#include <periplus/memory.h>

enum {
    LOAD = 3 << 20,
    TIMED_RUNS = 7,
};

static const char *const models[] = {"e1000", "e1000e", "virtio"};

static void fit_card(int node, const char *model, int cable, char end)
{
    const char *card = format("%s-%d%c", model, cable, end);
    int netns = rig_namespace(node);
    struct outcome moved =
        run("ip", "link", "set", card, "netns", format("/proc/%d/fd/%d", getpid(), netns));

    ck_assert_msg(!moved.status, "run this with make test-kernel: %s", moved.err);
    on(node, "ip", "link", "set", card, "name", format("card%d", cable));
    assert_contains(on(node, "ethtool", "-k", format("card%d", cable)),
                    "tcp-segmentation-offload: on");
}

/* Node 1 wraps what it receives from node 2 while that joins, and passes its graphs on afterwards.
 */
static void boot_on(const char *model)
{
    for (int cable = 0; cable < 2; cable++) {
        fit_card(cable, model, cable, 'a');
        fit_card(cable + 1, model, cable, 'b');
        rig_add_link(cable, cable + 1, format("card%d", cable));
    }
    rig_boot("",
             ROUTING_MODULES "module policy-uniform {}\nmodule cadv { period-ms = 2000 }\n"
                             "session-timeout-s = 60",
             WITH_AGENT);
    await(in_touch(2));
}

static long retransmissions(int node)
{
    const char *line = strstr(on(node, "nstat", "-asz", "TcpRetransSegs"), "TcpRetransSegs");

    ck_assert_ptr_nonnull(line);
    return strtol(line + strlen("TcpRetransSegs"), NULL, 10);
}

/* Where an offload breaks large packets, TCP may still get through, by sending nearly all again. */
TEST_EACH(switches_join_and_data_crosses_intact, PP_COUNT(models))
{
    boot_on(models[_i]);
    transfer(0, 2, LOAD);
    transfer(2, 0, LOAD);
    ck_assert_int_lt(retransmissions(0) + retransmissions(2), 2 * LOAD / 1300 / 4);
}
END_TEST

static int compare_times(const void *a, const void *b)
{
    return PP_ORDER(*(const uint64_t *)a, *(const uint64_t *)b);
}

static double median_ms(void)
{
    uint64_t times[TIMED_RUNS];

    for (size_t i = 0; i < TIMED_RUNS; i++) {
        uint64_t start = monotonic_ms();
        transfer(i % 2 ? 2 : 0, i % 2 ? 0 : 2, LOAD);
        times[i] = monotonic_ms() - start;
    }
    qsort(times, TIMED_RUNS, sizeof *times, compare_times);
    return (double)times[TIMED_RUNS >> 1];
}

/* A benchmark, which `make bench-cards` runs. */
TEST_EACH(offloads_cost_no_time, PP_COUNT(models))
{
    boot_on(models[_i]);
    double as_prepared = median_ms();
    for (int cable = 0; cable < 2; cable++)
        for (int node = cable; node <= cable + 1; node++)
            on(node, "ethtool", "-K", format("card%d", cable), "tx", "off", "sg", "off", "tso",
               "off", "gso", "off");
    await(network_is_whole() && in_touch(2));
    transfer(0, 2, LOAD);
    double all_off = median_ms();
    printf("%s: 3 MB in %.0f ms, and in %.0f ms with the card's offloads off; ratio %.2f\n",
           models[_i], as_prepared, all_off, as_prepared / all_off);
    ck_assert(as_prepared <= 2 * all_off);
}
END_TEST
