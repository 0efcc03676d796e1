/* Every field and action of the flow builder. Open vSwitch must read both the encoded flow and
 * its text as the flow that is written out here. */
#include "openflow/cookie.h"
#include "openflow/encode.h"
#include "openflow/format.h"

#include "support/scratch.h"
#include "support/suite.h"
#include "unit/ofctl.h"

#include <periplus/memory.h>
#include <periplus/pipeline.h>

#define OWNER UINT64_C(0xd5a1234500000000)
#define IS_IP pp_is(PP_ETH_TYPE, PP_ETH_IPV4)
#define IS_UDP IS_IP, pp_is(PP_IP_PROTO, PP_PROTO_UDP)
#define IS_NSH pp_is(PP_PACKET_TYPE, PP_PACKET_NSH), pp_is(PP_NSH_MD_TYPE, 1)

static const char *after(const char *text, const char *marker)
{
    assert_contains(text, marker);
    return strstr(text, marker) + strlen(marker);
}

static struct of_flow encoded(const struct pp_flow *flow)
{
    struct of_flow result = {0};
    struct error error;
    ck_assert_msg(of_flow_encode(flow, OWNER, &result, &error), "%s", error.text);
    keep((char *)result.body);
    return result;
}

static const char *read_from_wire(const struct pp_flow *flow)
{
    struct buffer message = {0};
    struct of_flow wire = encoded(flow);
    wire.cookie = 0;
    of_put_bundled_add(&message, 1, 1, &wire);
    const char *text = ofctl_decode(&message);
    buffer_free(&message);
    return after(text, ": ADD ");
}

static const char *text_of(const struct pp_flow *flow)
{
    struct buffer text = {0};
    flow_format(&text, flow, OWNER);
    return keep(buffer_text(&text));
}

static void expect(const struct pp_match *match, const char *match_text,
                   const struct pp_action *actions, const char *actions_text)
{
    const struct pp_flow *flow = PP_FLOW(3, 200, match, actions);
    const char *expected = format("table:3 priority=200%s%s send_flow_rem actions=%s",
                                  *match_text ? "," : "", match_text, actions_text);
    ck_assert_str_eq(read_from_wire(flow), expected);
    const char *from_text = ofctl_parse_flow(format("send_flow_rem,%s", text_of(flow)));
    ck_assert_str_eq(after(from_text, ": ADD "), expected);
}

static void expect_match(const struct pp_match *match, const char *text)
{
    expect(match, text, PP_DROP, "drop");
}

static void expect_actions(const struct pp_action *actions, const char *text)
{
    expect(PP_ANY, "", actions, text);
}

static const char *refusal(const struct pp_flow *flow)
{
    struct of_flow result;
    struct error error;
    ck_assert_msg(!of_flow_encode(flow, OWNER, &result, &error), "the flow was accepted");
    return format("%s", error.text);
}

#define refuse_match(item, why) \
    ck_assert_str_eq(refusal(PP_FLOW(3, 200, PP_MATCH(item), PP_DROP)), why)
#define refuse_action(action, why) \
    ck_assert_str_eq(refusal(PP_FLOW(3, 200, PP_ANY, PP_DO(action))), why)

TEST(empty_lists_match_everything_and_drop_it)
{
    expect_match(PP_ANY, "");
    expect_actions(PP_DO(pp_each(NULL)), "drop");
}
END_TEST

TEST(ports_and_packet_types_are_matched)
{
    expect_match(PP_MATCH(pp_is(PP_IN_PORT, 7)), "in_port=7");
    expect_match(PP_MATCH(pp_is(PP_IN_PORT, PP_PORT_MAX)), "in_port=65279");
    expect_match(PP_MATCH(PP_IS_OWN), "in_port=LOCAL");
    expect_match(PP_MATCH(pp_is(PP_IN_PORT, PP_PORT_CONTROLLER)), "in_port=CONTROLLER");
    expect_match(PP_MATCH(pp_is(PP_IN_PORT, PP_PORT_NONE)), "in_port=ANY");
    /* ovs-ofctl leaves out the default. */
    expect_match(PP_MATCH(pp_is(PP_PACKET_TYPE, PP_PACKET_ETHERNET)), "");
    expect_match(PP_MATCH(pp_is(PP_PACKET_TYPE, PP_PACKET_IPV4), pp_is(PP_IP_DST, 0x0a4d0005)),
                 "packet_type=(1,0x800),nw_dst=10.77.0.5");
}
END_TEST

TEST(ethernet_and_ip_are_matched)
{
    expect_match(PP_MATCH(pp_is(PP_ETH_DST, PP_MAC_GRAPH), pp_is(PP_ETH_SRC, 0x0a0b0c0d0e0f),
                          pp_is(PP_ETH_TYPE, PP_ETH_NSH)),
                 "dl_src=0a:0b:0c:0d:0e:0f,dl_dst=02:50:50:00:00:02,dl_type=0x894f");
    expect_match(PP_MATCH(IS_IP, pp_is(PP_IP_SRC, 0x0a4dfffe), pp_is(PP_IP_PROTO, 89),
                          pp_is(PP_PREFIX(PP_IP_DST, 16), 0x0a4d), pp_is(PP_IP_TTL, 255)),
                 "ip,nw_src=10.77.255.254,nw_dst=10.77.0.0/16,nw_proto=89,nw_ttl=255");
    expect_match(PP_MATCH(IS_IP, pp_is(PP_PREFIX(PP_IP_DST, 32), 0x0a4d0005)),
                 "ip,nw_dst=10.77.0.5");
}
END_TEST

TEST(tcp_and_udp_are_matched)
{
    expect_match(PP_MATCH(PP_IS_TCP, pp_is(PP_TCP_SRC, 40000), pp_is(PP_TCP_DST, 6653),
                          pp_is(PP_TCP_SYN, 1), pp_is(PP_TCP_ACK, 0)),
                 "tcp,tp_src=40000,tp_dst=6653,tcp_flags=+syn-ack");
    expect_match(PP_MATCH(PP_IS_TCP, pp_is(PP_TCP_FLAGS, 0x12)), "tcp,tcp_flags=syn|ack");
    expect_match(PP_MATCH(PP_IS_TCP, pp_is(PP_BITS(PP_TCP_SRC, 15, 1), 1)),
                 "tcp,tp_src=0x8000/0x8000");
    expect_match(PP_MATCH(PP_IS_ADVERT),
                 "udp,dl_dst=02:50:50:01:00:00/ff:ff:ff:ff:00:00,tp_src=55555,tp_dst=55556");
}
END_TEST

TEST(arp_and_nsh_are_matched)
{
    expect_match(PP_MATCH(PP_IS_ARP(PP_ARP_REPLY), pp_is(PP_ARP_SPA, 0x0a4d0001),
                          pp_is(PP_PREFIX(PP_ARP_TPA, 24), 0x0a4d01), pp_is(PP_ARP_SHA, 1),
                          pp_is(PP_ARP_THA, 2)),
                 "arp,arp_spa=10.77.0.1,arp_tpa=10.77.1.0/24,arp_op=2,"
                 "arp_sha=00:00:00:00:00:01,arp_tha=00:00:00:00:00:02");
    expect_match(PP_MATCH(IS_NSH, pp_is(PP_NSH_C1, 0x11), pp_is(PP_NSH_C2, 0x22),
                          pp_is(PP_NSH_C3, 0xffffffff), pp_is(PP_BITS(PP_NSH_C4, 28, 4), 9)),
                 "packet_type=(1,0x894f),nsh_mdtype=1,nsh_c1=0x11,nsh_c2=0x22,nsh_c3=0xffffffff,"
                 "nsh_c4=0x90000000/0xf0000000");
}
END_TEST

TEST_EACH(registers_of_each_size_share_their_storage, 16)
{
    const char *text = format("reg%d=0x12345678", _i);
    expect_match(PP_MATCH(pp_is(PP_REG(_i), 0x12345678)), text);
    expect_match(PP_MATCH(pp_is(PP_BITS(PP_XREG(_i / 2), 32 * (1 - _i % 2), 32), 0x12345678)),
                 text);
    expect_match(PP_MATCH(pp_is(PP_BITS(PP_XXREG(_i / 4), 32 * (3 - _i % 4), 32), 0x12345678)),
                 text);
}
END_TEST

TEST(wide_registers_and_parts_are_matched)
{
    expect_match(PP_MATCH(pp_is(PP_XREG(1), 0x100000002)), "reg2=0x1,reg3=0x2");
    expect_match(PP_MATCH(pp_is(PP_XXREG(1), 0x100000002)), "reg4=0,reg5=0,reg6=0x1,reg7=0x2");
    expect_match(PP_MATCH(pp_is(PP_REG_PORT, 3), pp_is(PP_REG_VERDICT, PP_PORT_NONE)),
                 "reg7=0xffff0003");
    expect_match(PP_MATCH(pp_is(PP_REG_SILENT, 0), pp_is(PP_REG_MAY_FLOOD, 1)), "reg8=0x4/0x5");
}
END_TEST

TEST(a_match_may_be_written_in_any_order)
{
    expect_match(PP_MATCH(pp_is(PP_UDP_DST, 9), pp_is(PP_IP_PROTO, PP_PROTO_UDP), IS_IP),
                 "udp,tp_dst=9");
}
END_TEST

TEST(packet_headers_are_set)
{
    expect(PP_MATCH(PP_IS_TCP), "tcp",
           PP_DO(pp_set(PP_ETH_DST, PP_MAC_GRAPH), pp_set(PP_ETH_SRC, 1),
                 pp_set(PP_IP_SRC, 0x0a4d0001), pp_set(PP_IP_DST, 0x0a4d0002),
                 pp_set(PP_IP_TTL, 64), pp_set(PP_TCP_SRC, 1), pp_set(PP_TCP_DST, 2)),
           "set_field:02:50:50:00:00:02->eth_dst,set_field:00:00:00:00:00:01->eth_src,"
           "set_field:10.77.0.1->ip_src,set_field:10.77.0.2->ip_dst,set_field:64->nw_ttl,"
           "set_field:1->tcp_src,set_field:2->tcp_dst");
    expect(PP_MATCH(IS_UDP), "udp", PP_DO(pp_set(PP_UDP_SRC, 1), pp_set(PP_UDP_DST, 2)),
           "set_field:1->udp_src,set_field:2->udp_dst");
    expect(PP_MATCH(PP_IS_ARP(PP_ARP_REQUEST)), "arp,arp_op=1",
           PP_DO(pp_set(PP_ARP_OP, PP_ARP_REPLY), pp_set(PP_ARP_SPA, 0x0a4d0001),
                 pp_set(PP_ARP_TPA, 0x0a4d0002), pp_set(PP_ARP_SHA, 1), pp_set(PP_ARP_THA, 2)),
           "set_field:2->arp_op,set_field:10.77.0.1->arp_spa,set_field:10.77.0.2->arp_tpa,"
           "set_field:00:00:00:00:00:01->arp_sha,set_field:00:00:00:00:00:02->arp_tha");
    expect(PP_MATCH(IS_NSH), "packet_type=(1,0x894f),nsh_mdtype=1",
           PP_DO(pp_set(PP_NSH_C1, 1), pp_set(PP_NSH_C2, 2), pp_set(PP_NSH_C3, 3),
                 pp_set(PP_NSH_C4, 0xffffffff)),
           "set_field:0x1->nsh_c1,set_field:0x2->nsh_c2,set_field:0x3->nsh_c3,"
           "set_field:0xffffffff->nsh_c4");
}
END_TEST

TEST(registers_and_the_port_of_arrival_are_set)
{
    expect_actions(PP_DO(pp_set(PP_REG(15), 0), pp_set(PP_XREG(7), UINT64_MAX),
                         pp_set(PP_XXREG(3), 0x100000002)),
                   "set_field:0->reg15,set_field:0xffffffffffffffff->xreg7,"
                   "set_field:0x100000002->xxreg3");
    expect_actions(PP_DO(pp_set(PP_IN_PORT, 3), pp_set(PP_IN_PORT, PP_PORT_LOCAL),
                         pp_set(PP_IN_PORT, PP_PORT_NONE)),
                   "set_field:3->in_port,set_field:LOCAL->in_port,set_field:ANY->in_port");
}
END_TEST

TEST(parts_of_fields_are_set)
{
    expect_actions(PP_DO(pp_set(PP_REG_VERDICT, 0xffff), pp_set(PP_REG_MAY_FLOOD, 1),
                         pp_set(PP_ADVERT_NUMBER_FIELD, 7)),
                   "load:0xffff->NXM_NX_REG7[16..31],load:0x1->NXM_NX_REG8[2],"
                   "load:0x7->NXM_OF_ETH_DST[0..15]");
    expect_actions(PP_DO(pp_set(PP_BITS(PP_XXREG(0), 64, 64), UINT64_MAX)),
                   "load:0xffffffffffffffff->NXM_NX_XXREG0[64..127]");
}
END_TEST

TEST(fields_are_copied)
{
    expect_actions(PP_DO(pp_copy(PP_ETH_DST, PP_ETH_SRC), pp_copy(PP_REG_PORT, PP_IN_PORT),
                         pp_copy(PP_BITS(PP_XXREG(0), 8, 120), PP_BITS(PP_XXREG(1), 0, 120))),
                   "move:NXM_OF_ETH_SRC[]->NXM_OF_ETH_DST[],"
                   "move:NXM_OF_IN_PORT[]->NXM_NX_REG7[0..15],"
                   "move:NXM_NX_XXREG1[0..119]->NXM_NX_XXREG0[8..127]");
    expect(PP_MATCH(IS_NSH), "packet_type=(1,0x894f),nsh_mdtype=1",
           PP_DO(pp_copy(PP_REG(0), PP_NSH_C1), pp_copy(PP_NSH_C2, PP_REG(1)),
                 pp_copy(PP_BITS(PP_NSH_C3, 0, 8), PP_BITS(PP_NSH_C4, 24, 8))),
           "move:NXOXM_NSH_C1[]->NXM_NX_REG0[],move:NXM_NX_REG1[]->NXOXM_NSH_C2[],"
           "move:NXOXM_NSH_C4[24..31]->NXOXM_NSH_C3[0..7]");
}
END_TEST

TEST(tcp_has_twelve_flags)
{
    expect(PP_MATCH(PP_IS_TCP), "tcp", PP_DO(pp_copy(PP_BITS(PP_REG(0), 0, 12), PP_TCP_FLAGS)),
           "move:NXM_NX_TCP_FLAGS[]->NXM_NX_REG0[0..11]");
    refuse_match(pp_is(PP_TCP_FLAGS, 0x1000), "0x1000 does not fit 12 bits of tcp_flags");
}
END_TEST

TEST(packets_are_sent_on)
{
    expect_actions(PP_DO(pp_output(1), pp_output(PP_PORT_MAX), pp_output(PP_PORT_ALL),
                         pp_output(PP_PORT_LOCAL), pp_output(PP_PORT_CONTROLLER)),
                   "output:1,output:65279,ALL,LOCAL,CONTROLLER:65535");
    expect_actions(PP_DO(pp_output_to(PP_REG_UPSTREAM), pp_output_to(PP_REG(1))),
                   "output:NXM_NX_REG9[0..15],output:NXM_NX_REG1[]");
    expect_actions(PP_DO(pp_run(0), pp_run(253)), "resubmit(,0),resubmit(,253)");
    expect_actions(PP_DO(pp_notify(PP_AGENT_ID)), "controller(id=20560)");
    expect_actions(PP_DO(pp_notify(0)), "CONTROLLER:65535");
}
END_TEST

TEST(headers_are_pushed_and_popped)
{
    expect(PP_MATCH(IS_IP), "ip",
           PP_DO(pp_dec_ttl(), pp_decap(), pp_encap(PP_PACKET_NSH), pp_set(PP_NSH_C1, 5),
                 pp_encap(PP_PACKET_ETHERNET)),
           "dec_ttl,decap(),encap(nsh),set_field:0x5->nsh_c1,encap(ethernet)");
}
END_TEST

TEST(tags_lengths_and_passes_are_handled)
{
    expect_actions(
        PP_DO(pp_push_vlan(), pp_check_length(PP_BITS(PP_REG(10), 3, 1), 1514), pp_run_anew(2)),
        "push_vlan:0x8100,check_pkt_larger(1514)->NXM_NX_REG10[3],group:1347420162");
}
END_TEST

TEST(a_probe_is_a_bundle_of_one)
{
    expect_actions(PP_DO(pp_probe(PP_REG_VERDICT, 4)),
                   "bundle_load(eth_src,0,active_backup,ofport,NXM_NX_REG7[16..31],members:4)");
}
END_TEST

TEST(learned_flows_carry_their_modules_cookie)
{
    expect_actions(PP_DO(pp_learn_upstream(10)),
                   "learn(table=1,hard_timeout=10,priority=100,cookie=0xc5a0000000000000,"
                   "load:NXM_OF_IN_PORT[]->NXM_NX_REG9[0..15])");
    expect_actions(PP_DO(pp_learn(.stage = 70)),
                   "learn(table=70,priority=0,cookie=0xc5a0000000000000)");
}
END_TEST

TEST(learned_flows_match_load_and_are_limited)
{
    expect_actions(
        PP_DO(pp_learn(.stage = 10, .priority = 7, .limit = 64, .result = PP_REG_MAY_FLOOD,
                       .match = PP_LEARN_MATCH({PP_ADVERT_NUMBER_FIELD, PP_ADVERT_NUMBER_FIELD},
                                               {PP_REG_PORT, PP_IN_PORT}),
                       .actions = PP_DO(pp_set(PP_REG_ROUND_SEEN, 1), pp_set(PP_XREG(0), 0x1234),
                                        pp_set(PP_BITS(PP_REG(2), 3, 17), 0x1ffff)))),
        "learn(table=10,priority=7,cookie=0xc5a0000000000000,limit=64,result_dst=NXM_NX_REG8[2],"
        "NXM_OF_ETH_DST[0..15],NXM_NX_REG7[0..15]=NXM_OF_IN_PORT[],load:0x1->NXM_NX_REG8[1],"
        "load:0x1234->OXM_OF_PKT_REG0[],load:0x1ffff->NXM_NX_REG2[3..19])");
    expect_actions(PP_DO(pp_learn(.stage = 10, .priority = 7, .limit = 1)),
                   "learn(table=10,priority=7,cookie=0xc5a0000000000000,limit=1)");
    expect_actions(
        PP_DO(pp_learn(.stage = 10, .priority = 7, .result = PP_REG_SILENT)),
        "learn(table=10,priority=7,cookie=0xc5a0000000000000,result_dst=NXM_NX_REG8[0])");
}
END_TEST

TEST(notes_are_padded_with_zeros)
{
    expect_actions(PP_DO(pp_note("\x01\xfe", 2), pp_output(1)), "note:01.fe.00.00.00.00,output:1");
    expect_actions(PP_DO(pp_note(NULL, 0), pp_output(1)), "note:00.00.00.00.00.00,output:1");
    expect_actions(PP_DO(pp_note("abcdefghijklmnopqrstuv", PP_NOTE_MAX)),
                   "note:61.62.63.64.65.66.67.68.69.6a.6b.6c.6d.6e.6f.70.71.72.73.74.75.76");
}
END_TEST

TEST(lists_are_spliced_in_place)
{
    const struct pp_action *inner = PP_DO(pp_output(2), pp_each(PP_DO(pp_output(3))));
    expect_actions(PP_DO(pp_each(NULL), pp_output(1), pp_each(inner), pp_output(4)),
                   "output:1,output:2,output:3,output:4");
}
END_TEST

TEST(text_reads_like_the_flow)
{
    ck_assert_str_eq(text_of(PP_FLOW(3, 200, PP_MATCH(PP_IS_OWN, IS_IP), PP_DO(pp_run(30)))),
                     "table=3,priority=200,in_port=LOCAL,eth_type=0x800,actions=resubmit(,30)");
    ck_assert_str_eq(stage_name(PP_STAGE_CLASSIFY), "classify");
    ck_assert_str_eq(stage_name(PP_STAGE_FIRST_FREE), "unnamed");
    ck_assert_str_eq(stage_name(256), "unnamed");
}
END_TEST

TEST(the_cookie_follows_the_content)
{
    const struct pp_match *match = PP_MATCH(PP_IS_OWN, IS_IP);
    uint64_t cookie = encoded(PP_FLOW(3, 200, match, PP_DROP)).cookie;
    ck_assert_uint_eq(cookie & COOKIE_SET_MASK, OWNER);
    ck_assert_uint_eq(encoded(PP_FLOW(3, 200, PP_MATCH(IS_IP, PP_IS_OWN), PP_DROP)).cookie, cookie);
    ck_assert_uint_ne(encoded(PP_FLOW(4, 200, match, PP_DROP)).cookie, cookie);
    ck_assert_uint_ne(encoded(PP_FLOW(3, 456, match, PP_DROP)).cookie, cookie);
    ck_assert_uint_ne(encoded(PP_FLOW(3, 200, PP_MATCH(IS_IP), PP_DROP)).cookie, cookie);
    ck_assert_uint_ne(encoded(PP_FLOW(3, 200, match, PP_DO(pp_output(1)))).cookie, cookie);
}
END_TEST

TEST(a_sets_cookie_names_its_module)
{
    uint64_t set = cookie_of_set("cadv", "flood");
    ck_assert_uint_eq(set & COOKIE_CLASS_MASK, COOKIE_DECLARED);
    ck_assert_uint_eq(set & COOKIE_MODULE_MASK, cookie_of_module("cadv"));
    ck_assert_uint_eq(set & ~COOKIE_SET_MASK, 0);
    ck_assert_uint_ne(set, cookie_of_set("cadv", "seen"));
}
END_TEST

TEST(bad_matches_are_refused)
{
    refuse_match(pp_is(31, 0), "there is no field number 31");
    refuse_match(pp_is(PP_XXREG(4), 0), "there is no field number 60");
    refuse_match(pp_is(PP_BITS(PP_REG(0), 30, 3), 0), "reg0 has no 3 bits from bit 30");
    refuse_match(pp_is(PP_BITS(PP_REG(0), 4, 0), 0), "reg0 has no 0 bits from bit 4");
    refuse_match(pp_is(PP_IP_TTL, 256), "0x100 does not fit 8 bits of nw_ttl");
    refuse_match(pp_is(PP_TCP_SYN, 2), "0x2 does not fit 1 bits of tcp_flags");
    refuse_match(pp_is(PP_BITS(PP_IN_PORT, 0, 8), 1), "in_port can only be matched whole");
    ck_assert_str_eq(
        refusal(PP_FLOW(3, 200, PP_MATCH(pp_is(PP_REG(7), 1), pp_is(PP_REG_PORT, 1)), PP_DROP)),
        "reg7 is matched twice");
}
END_TEST

TEST(bad_writes_are_refused)
{
    refuse_action(pp_set(0, 1), "there is no field number 0");
    refuse_action(pp_set(PP_REG_PORT, 0x10000), "0x10000 does not fit 16 bits of reg7");
    refuse_action(pp_set(PP_BITS(PP_NSH_C1, 0, 8), 1), "this action cannot use 8 bits of nsh_c1");
    refuse_action(pp_set(PP_BITS(PP_XXREG(0), 0, 65), 1),
                  "this action cannot use 65 bits of xxreg0");
    refuse_action(pp_copy(PP_REG(0), 31), "there is no field number 31");
    refuse_action(pp_copy(PP_REG(0), PP_IN_PORT),
                  "cannot copy 16 bits of in_port to 32 bits of reg0");
    refuse_action(pp_probe(PP_REG(0), 1), "cannot copy 16 bits of in_port to 32 bits of reg0");
}
END_TEST

TEST(bad_arguments_are_refused)
{
    refuse_action(pp_run(254), "the stage is 254; the most is 253");
    refuse_action(pp_output(PP_PORT_NONE), "the port is 65535; the most is 65534");
    refuse_action(pp_output(PP_PORT_MAX + 1), "there is no port 65280");
    refuse_action(pp_output_to(PP_NSH_C1), "this action cannot use 32 bits of nsh_c1");
    refuse_action(pp_notify(65536), "the controller id is 65536; the most is 65535");
    refuse_action(pp_encap(PP_PACKET_IPV4), "only Ethernet and NSH headers can be pushed");
    refuse_action(pp_probe(PP_REG_VERDICT, PP_PORT_LOCAL), "the port is 65534; the most is 65279");
    refuse_action(pp_note("", PP_NOTE_MAX + 1), "the length of the note is 23; the most is 22");
    refuse_action(PP_ACTION(.type = 99), "there is no action number 99");
    ck_assert_str_eq(refusal(PP_FLOW(254, 1, PP_ANY, PP_DROP)),
                     "the stage is 254; the most is 253");
}
END_TEST

TEST(bad_learning_is_refused)
{
    refuse_action(pp_learn(.stage = 255), "the stage is 255; the most is 253");
    refuse_action(pp_learn(.result = PP_REG(0)), "the width of the result is 32; the most is 1");
    refuse_action(pp_learn(.actions = PP_DO(pp_output(1))),
                  "a learned flow can only set and copy fields");
    refuse_action(pp_learn(.actions = PP_DO(pp_set(PP_REG_SILENT, 2))),
                  "0x2 does not fit 1 bits of reg8");
    refuse_action(pp_learn(.actions = PP_DO(pp_copy(PP_REG(0), 0))), "there is no field number 0");
    refuse_action(pp_learn(.match = PP_LEARN_MATCH({PP_REG(0)})), "there is no field number 0");
    refuse_action(pp_learn(.match = PP_LEARN_MATCH({PP_REG(0), PP_IN_PORT})),
                  "cannot copy 16 bits of in_port to 32 bits of reg0");
    refuse_action(pp_learn(.match = PP_LEARN_MATCH({PP_REG(0), PP_NSH_C1})),
                  "this action cannot use 32 bits of nsh_c1");
}
END_TEST

TEST(a_list_that_holds_itself_is_refused)
{
    struct pp_action endless[2] = {0};
    endless[0] = pp_each(endless);
    refuse_action(pp_each(endless), "the nesting of action lists is 17; the most is 16");
}
END_TEST

TEST(a_flow_may_fill_a_bundle_message_and_no_more)
{
    enum {
        MOST_OUTPUTS = 4090
    };
    static struct pp_action outputs[MOST_OUTPUTS + 2];
    for (size_t i = 0; i < MOST_OUTPUTS; i++)
        outputs[i] = pp_output(1);
    outputs[MOST_OUTPUTS - 1] = pp_output(2);
    ck_assert_str_eq(after(read_from_wire(PP_FLOW(3, 200, PP_ANY, outputs)), "output:2"), "");
    outputs[MOST_OUTPUTS] = pp_dec_ttl();
    refuse_action(pp_each(outputs), "the flow takes 65464 bytes, more than one message holds");
}
END_TEST

TEST(a_meter_comes_first_and_its_rate_is_part_of_the_cookie)
{
    expect_actions(PP_DO(pp_meter(7, 50), pp_output(1)), "meter:7,output:1");
    ck_assert_uint_ne(encoded(PP_FLOW(0, 0, PP_ANY, PP_DO(pp_meter(7, 50)))).cookie,
                      encoded(PP_FLOW(0, 0, PP_ANY, PP_DO(pp_meter(7, 51)))).cookie);
    refuse_action(pp_each(PP_DO(pp_output(1), pp_meter(7, 50))),
                  "a meter must be the first action of a flow");
}
END_TEST
