/* Round trips of more than half a second. */
#include "survey.h"
#include "traffic.h"

#define SHIPPED        \
    PROTECTING_MODULES \
    "module bfd {}\nmodule itd {}\nmodule restoration {}\nmodule link-quality {}\n"

TEST(a_chain_behind_a_satellite_joins_once_and_gets_bfd)
{
    rig_wire("0-1 1-2 2-3");
    link_shape(rig_link(0, 1), "geo loss=0");
    /* A busy machine cannot hold the detection times that these links would be given. */
    rig_boot("", SHIPPED "link 10.77.1.0 { detect-ms = 900 }\nlink 10.77.1.2 { detect-ms = 900 }",
             WITH_AGENT);
    await(bfd_is_up() && number_at(link_row(rig_link(0, 1)), "cost") > 10);
    await_rounds(5);
    assert_that(number_at(link_row(rig_link(2, 3)), "cost") == 1);
    assert_that(sessions_of(1) == 1 && sessions_of(2) == 1 && sessions_of(3) == 1);
    assert_lacks(controller_log(), " is down");
    assert_lacks(controller_log(), "stale, forged");
}
END_TEST

TEST(a_path_leaves_a_satellite_and_comes_back_and_no_packet_is_lost)
{
    rig_boot("0-1 1-2 2-0", PROTECTING_MODULES "module link-quality { period-ms = 500 }",
             WITH_AGENT);
    link_shape(rig_link(0, 1), "cable");
    await_calm();
    struct stream stream = stream_start(1);
    link_shape(rig_link(0, 1), "geo loss=0");
    await(!strcmp(path_of(1, "up"), "1 2 0"));
    await_calm();
    link_shape(rig_link(0, 1), "cable");
    await(!strcmp(path_of(1, "up"), "1 0"));
    await_calm();
    assert_no_loss(stream);
}
END_TEST
