/* Switches on which nothing of ours runs. These tests spend their time waiting for Open vSwitch. */
#include "survey.h"
#include "traffic.h"

#include <periplus/memory.h>

static const char *const networks[] = {PAPER_NETWORKS};

TEST_EACH(each_network_boots_without_the_agent, PP_COUNT(networks))
{
    rig_boot(networks[_i], BASIC_MODULES, WITHOUT_AGENT);
    for (int node = 1; node < rig.node_count; node++)
        await(in_touch(node));
}
END_TEST

TEST(an_arp_reply_shows_the_way_when_there_is_no_cadv)
{
    rig_boot("0-1 1=2", ROUTING_MODULES "module policy-uniform {}\n", WITHOUT_AGENT);
    await(in_touch(2));
}
END_TEST
