/* Each message that we send, as Open vSwitch reads it. Flows are in flow.c. */
#include "openflow/encode.h"

#include "support/suite.h"
#include "unit/ofctl.h"

#include <periplus/memory.h>

static struct buffer out;
static struct error error;

/* An ARP request from 10.77.0.1 for 10.77.0.2. */
static const char frame[] = "\xff\xff\xff\xff\xff\xff\x02\0\0\0\0\x01\x08\x06"
                            "\0\x01\x08\0\x06\x04\0\x01"
                            "\x02\0\0\0\0\x01\x0a\x4d\0\x01\0\0\0\0\0\0\x0a\x4d\0\x02";

#define assert_sent(expected) ck_assert_str_eq(ofctl_decode(&out), expected)

TEST(hello_offers_only_openflow_13)
{
    of_put_hello(&out);
    assert_sent("OFPT_HELLO (OF1.3) (xid=0x0):\n version bitmap: 0x04");
}
END_TEST

TEST(failed_hello_says_what_is_needed)
{
    of_put_hello_failed(&out);
    assert_sent("OFPT_ERROR (OF1.3) (xid=0x0): OFPHFC_INCOMPATIBLE\nPeriplus needs OpenFlow 1.3");
}
END_TEST

TEST(plain_messages_follow_one_another)
{
    of_put_plain(&out, OF_FEATURES_REQUEST, 1, NULL, 0);
    of_put_plain(&out, OF_BARRIER_REQUEST, 0xfffffffe, NULL, 0);
    of_put_plain(&out, OF_ECHO_REQUEST, 3, NULL, 0);
    of_put_plain(&out, OF_ECHO_REPLY, 4, "abc", 3);
    assert_contains(ofctl_decode(&out), "OFPT_FEATURES_REQUEST (OF1.3) (xid=0x1):\n"
                                        "OFPT_BARRIER_REQUEST (OF1.3) (xid=0xfffffffe):\n"
                                        "OFPT_ECHO_REQUEST (OF1.3) (xid=0x3): 0 bytes of payload\n"
                                        "OFPT_ECHO_REPLY (OF1.3) (xid=0x4): 3 bytes of payload\n"
                                        "00000000  61 62 63 ");
}
END_TEST

TEST(description_and_ports_are_requested)
{
    of_put_request(&out, OF_MULTIPART_DESCRIPTION, 5);
    of_put_request(&out, OF_MULTIPART_PORTS, 6);
    assert_sent("OFPST_DESC request (OF1.3) (xid=0x5):\n"
                "OFPST_PORT_DESC request (OF1.3) (xid=0x6): port=ANY");
}
END_TEST

TEST(flows_are_requested_from_every_table_by_cookie)
{
    of_put_flows_request(&out, OF_MULTIPART_FLOWS, 7, 0xd000000000000000, 0xf000000000000000);
    assert_sent("OFPST_FLOW request (OF1.3) (xid=0x7):");
    /* ovs-ofctl does not print the cookie and its mask. */
    ck_assert_mem_eq(out.data + 32, "\xd0\0\0\0\0\0\0\0\xf0\0\0\0\0\0\0\0", 16);
}
END_TEST

TEST(packet_out_carries_its_actions_and_frame)
{
    of_put_plain(&out, OF_BARRIER_REQUEST, 1, NULL, 0);
    ck_assert(of_put_packet_out(&out, PP_DO(pp_set(PP_REG(1), 5), pp_output(2)), 0, frame,
                                sizeof frame - 1, &error));
    assert_sent("OFPT_BARRIER_REQUEST (OF1.3) (xid=0x1):\n"
                "OFPT_PACKET_OUT (OF1.3) (xid=0x0): in_port=CONTROLLER "
                "actions=set_field:0x5->reg1,output:2 data_len=42\n"
                "arp,vlan_tci=0x0000,dl_src=02:00:00:00:00:01,dl_dst=ff:ff:ff:ff:ff:ff,"
                "arp_spa=10.77.0.1,arp_tpa=10.77.0.2,arp_op=1,arp_sha=02:00:00:00:00:01,"
                "arp_tha=00:00:00:00:00:00");
}
END_TEST

TEST(refused_packet_out_leaves_the_stream_as_it_was)
{
    of_put_plain(&out, OF_BARRIER_REQUEST, 1, NULL, 0);
    ck_assert(!of_put_packet_out(&out, PP_DO(pp_output(1), pp_output(PP_PORT_NONE)), 0, frame,
                                 sizeof frame - 1, &error));
    assert_contains(error.text, "the port is 65535");
    assert_sent("OFPT_BARRIER_REQUEST (OF1.3) (xid=0x1):");
}
END_TEST

TEST(packet_out_may_fill_a_message_and_no_more)
{
    static const uint8_t large[OF_MAX_LENGTH];
    const size_t most = OF_MAX_LENGTH - 24 - 16; /* less the headers and one action */
    ck_assert(!of_put_packet_out(&out, PP_DO(pp_output(1)), 0, large, most + 1, &error));
    ck_assert_str_eq(error.text, "the frame and its actions are more than one message holds");
    ck_assert(of_put_packet_out(&out, PP_DO(pp_output(1)), 0, large, most, &error));
    assert_contains(ofctl_decode(&out), "actions=output:1 data_len=65495");
}
END_TEST

TEST(listening_takes_an_id_and_asks_for_whole_packets)
{
    of_put_listen(&out, 0x5050);
    assert_sent("NXT_SET_CONTROLLER_ID (OF1.3) (xid=0x0): id=20560\n"
                "OFPT_SET_CONFIG (OF1.3) (xid=0x0): frags=normal miss_send_len=65535");
}
END_TEST

TEST(bundles_open_commit_and_discard)
{
    of_put_bundle_step(&out, 1, 9, OF_BUNDLE_OPEN);
    of_put_bundle_step(&out, 2, 9, OF_BUNDLE_COMMIT);
    of_put_bundle_step(&out, 3, 9, OF_BUNDLE_DISCARD);
    assert_sent("ONFT_BUNDLE_CONTROL (OF1.3) (xid=0x1):\n"
                " bundle_id=0x9 type=OPEN_REQUEST flags=atomic ordered\n"
                "ONFT_BUNDLE_CONTROL (OF1.3) (xid=0x2):\n"
                " bundle_id=0x9 type=COMMIT_REQUEST flags=atomic ordered\n"
                "ONFT_BUNDLE_CONTROL (OF1.3) (xid=0x3):\n"
                " bundle_id=0x9 type=DISCARD_REQUEST flags=atomic ordered");
}
END_TEST

TEST(bundled_add_asks_to_hear_of_removal)
{
    struct of_flow flow;
    ck_assert(of_flow_encode(PP_FLOW(3, 200, PP_MATCH(pp_is(PP_IN_PORT, 1)), PP_DO(pp_output(2))),
                             0, &flow, &error));
    flow.cookie = 0xd123456789abcdef;
    of_put_bundled_add(&out, 4, 9, &flow);
    free(flow.body);
    assert_sent("ONFT_BUNDLE_ADD_MESSAGE (OF1.3) (xid=0x4):\n"
                " bundle_id=0x9 flags=atomic ordered\n"
                "OFPT_FLOW_MOD (OF1.3) (xid=0x4): ADD table:3 priority=200,in_port=1 "
                "cookie:0xd123456789abcdef send_flow_rem actions=output:2");
}
END_TEST

TEST(bundled_delete_takes_one_cookie_from_every_table)
{
    of_put_bundled_delete(&out, 4, 9, 0xd123456789abcdef);
    assert_sent("ONFT_BUNDLE_ADD_MESSAGE (OF1.3) (xid=0x4):\n"
                " bundle_id=0x9 flags=atomic ordered\n"
                "OFPT_FLOW_MOD (OF1.3) (xid=0x4): DEL table:255 priority=0 "
                "cookie:0xd123456789abcdef/0xffffffffffffffff actions=drop");
}
END_TEST

TEST(a_meter_is_added_and_then_given_its_rate)
{
    of_put_meter(&out, 9, &(struct of_flow){.meter = 4096, .meter_rate = 50});
    assert_sent("OFPT_METER_MOD (OF1.3) (xid=0x9): ADD meter=4096 pktps burst bands=\ntype=drop "
                "rate=50 burst_size=50\n"
                "OFPT_METER_MOD (OF1.3) (xid=0x9): MOD meter=4096 pktps burst bands=\ntype=drop "
                "rate=50 burst_size=50");
}
END_TEST
