/* What each datapath must do. `make test-kernel` runs this suite on the kernel's, perhaps on an
 * emulated processor, so its timers are slow. */
#include "realm.h"
#include "traffic.h"

#include <periplus/pipeline.h>

#include <signal.h>
#include <stdlib.h>

TEST(simple_boots_and_survives_the_cascade)
{
    rig_boot(SIMPLE,
             ROUTING_MODULES "module policy-topology-aware {}\nmodule cadv { period-ms = 2000 }\n"
                             "module bfd { interval-ms = 1000 }\nmodule itd { timeout-s = 10 "
                             "}\nmodule restoration {}\nsession-timeout-s = 60",
             WITH_AGENT);
    const char *wanted = getenv("PERIPLUS_DATAPATH");
    if (wanted)
        ck_assert_int_eq(uses_kernel_datapath(4), !strcmp(wanted, "kernel"));
    await(bfd_is_up());
    await_calm();
    ck_assert_int_gt(
        number_at(json_object_get(ask("route", rig.nodes[4].address), "down"), "header_bytes"),
        PP_HEADER_BYTES);
    transfer(0, 4, 1 << 20);
    transfer(4, 0, 1 << 20);

    ck_assert_int_eq(kill(controller_pid(), SIGSTOP), 0);
    switch_set_dead(5, true);
    switch_set_dead(7, true);
    await(in_touch(4));
    transfer(0, 4, 1 << 18);
    transfer(4, 0, 1 << 18);
    ck_assert_int_eq(kill(controller_pid(), SIGCONT), 0);
    await(!strcmp(path_of(4, "up"), "4 8 3 2 1 0"));
}
END_TEST

TEST(a_border_switch_adds_the_next_graph)
{
    realm_boot("0-1 2-3", "1-2 3-4", "0 3 4",
               ROUTING_MODULES "module policy-topology-aware {}\nmodule cadv { period-ms = 2000 }\n"
                               "module domains {}\nsession-timeout-s = 60");
    await(roots_in_touch(0, 4));
    transfer(0, 4, 1 << 18);
}
END_TEST
