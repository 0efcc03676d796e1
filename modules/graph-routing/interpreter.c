#include "interpreter.h"

#include "registers.h"

#define SYMBOL PP_BITS(WINDOW, 0, 4)
#define WINDOW_WORD(n) PP_BITS(WINDOW, 32 * (n), 32)
#define SHIFT \
    pp_copy(PP_BITS(WINDOW, 0, 124), PP_BITS(WINDOW, 4, 124)), pp_set(PP_BITS(WINDOW, 124, 4), 0)
/* Open vSwitch allows 64 nested steps back to an earlier stage. This is one for each symbol, and
 * each header begins the count again. */
#define NEXT_SYMBOL SHIFT, pp_run(PP_STAGE_FETCH)
#define READING pp_is(SKIP_DEPTH, 0)

enum {
    LOW = PP_PRIORITY_MODULE,
    MIDDLE,
    HIGH,
    HIGHER,
    HIGHEST,
    RUN_BEGINS = HIGHEST + 2,
    COUNT_PORT,
    COUNT_OTHER,
};

static void add_fetch(struct pp_flows flows)
{
    pp_flow(flows, PP_STAGE_CLASSIFY, MIDDLE,
            PP_MATCH(pp_is(PP_ETH_DST, PP_MAC_GRAPH), pp_is(PP_ETH_TYPE, PP_ETH_NSH)),
            PP_DO(pp_decap(), pp_run(PP_STAGE_FETCH)));

    pp_flow(
        flows, PP_STAGE_FETCH, HIGH,
        PP_MATCH(pp_is(WINDOW, 0), pp_is(PP_PACKET_TYPE, PP_PACKET_NSH), pp_is(PP_NSH_MD_TYPE, 1)),
        PP_DO(pp_copy(WINDOW_WORD(0), PP_NSH_C1), pp_copy(WINDOW_WORD(1), PP_NSH_C2),
              pp_copy(WINDOW_WORD(2), PP_NSH_C3), pp_copy(WINDOW_WORD(3), PP_NSH_C4),
              pp_copy(SERVICE_INDEX, PP_NSH_SI), pp_decap(), pp_run(PP_STAGE_FETCH)));
    pp_flow(flows, PP_STAGE_FETCH, MIDDLE, PP_MATCH(pp_is(WINDOW, 0)), PP_DROP);
    pp_flow(flows, PP_STAGE_FETCH, LOW, PP_ANY, PP_DO(pp_run(PP_STAGE_STEP)));
}

static void add_reading(struct pp_flows flows)
{
    const struct pp_action *take_slot =
        PP_DO(pp_copy(PP_BITS(SLOT_CODE, 0, 4), SYMBOL), LOOK_UP_SLOT, pp_set(SLOT_CODE, 0), SHIFT);
    pp_flow(flows, PP_STAGE_STEP, HIGHEST + 1, PP_MATCH(READING, pp_is(SYMBOL, SYMBOL_END)),
            PP_DO(pp_run(PP_STAGE_DELIVER)));
    pp_flow(flows, PP_STAGE_STEP, HIGHEST + 1, PP_MATCH(READING, pp_is(SYMBOL, SYMBOL_FORK)),
            PP_DO(pp_set(FORK_PENDING, 1), NEXT_SYMBOL));
    pp_flow(flows, PP_STAGE_STEP, HIGHEST + 1, PP_MATCH(READING, pp_is(SYMBOL, SYMBOL_ESCAPE)),
            PP_DO(pp_copy(PP_BITS(SLOT_CODE, 5, 27), PP_BITS(SLOT_CODE, 4, 27)),
                  pp_set(PP_BITS(SLOT_CODE, 4, 1), 1), NEXT_SYMBOL));
    pp_flow(flows, PP_STAGE_STEP, HIGHEST, PP_MATCH(READING, pp_is(FORK_PENDING, 1)),
            PP_DO(pp_each(take_slot), ASK_DETECTORS, pp_run(PP_STAGE_DECIDE)));
    /* With no fork there is no asking: a false alarm must not cut the only way. */
    pp_flow(flows, PP_STAGE_STEP, HIGHER, PP_MATCH(READING),
            PP_DO(pp_each(take_slot), pp_run(PP_STAGE_REWRAP)));

    /* What comes next is the tree for a dead port: read it, or skip it. */
    pp_flow(flows, PP_STAGE_DECIDE, MIDDLE, PP_MATCH(pp_is(PP_REG_VERDICT, PP_PORT_NONE)),
            PP_DO(pp_set(FORK_PENDING, 0), pp_run(PP_STAGE_FETCH)));
    pp_flow(flows, PP_STAGE_DECIDE, LOW, PP_ANY,
            PP_DO(pp_set(SKIP_DEPTH, 1), pp_run(PP_STAGE_FETCH)));
}

static void add_skipping(struct pp_flows flows)
{
    pp_flow(flows, PP_STAGE_STEP, HIGH, PP_MATCH(pp_is(SYMBOL, SYMBOL_END), pp_is(SKIP_DEPTH, 1)),
            PP_DO(SHIFT, pp_run(PP_STAGE_REWRAP)));
    pp_flow(flows, PP_STAGE_STEP, MIDDLE, PP_MATCH(pp_is(SYMBOL, SYMBOL_END)),
            PP_DO(pp_copy(PP_BITS(SKIP_DEPTH, 0, 31), PP_BITS(SKIP_DEPTH, 1, 31)), NEXT_SYMBOL));
    pp_flow(flows, PP_STAGE_STEP, MIDDLE, PP_MATCH(pp_is(SYMBOL, SYMBOL_FORK)),
            PP_DO(pp_copy(PP_BITS(SKIP_DEPTH, 1, 31), PP_BITS(SKIP_DEPTH, 0, 31)), NEXT_SYMBOL));
    pp_flow(flows, PP_STAGE_STEP, LOW, PP_ANY, PP_DO(NEXT_SYMBOL));
}

#define TWO_SYMBOLS PP_BITS(WINDOW, 0, 8)
#define RUN_MARK (SYMBOL_FORK << 4 | SYMBOL_FORK)
#define GO_ON_IF_MORE pp_copy(COUNTING, PP_BITS(PORTS_COUNTED, 0, 1))

/* A run's port is read as a fork's is, and only the decision differs. */
static void add_runs(struct pp_flows flows)
{
    pp_flow(flows, PP_STAGE_STEP, RUN_BEGINS, PP_MATCH(READING, pp_is(TWO_SYMBOLS, RUN_MARK)),
            PP_DO(pp_set(IN_RUN, 1), pp_set(FORK_PENDING, 1), SHIFT, NEXT_SYMBOL));
    pp_flow(flows, PP_STAGE_DECIDE, HIGHEST,
            PP_MATCH(pp_is(IN_RUN, 1), pp_is(PP_REG_VERDICT, PP_PORT_NONE)),
            PP_DO(pp_set(IN_RUN, 0), pp_set(FORK_PENDING, 0), pp_set(COUNTING, 1),
                  pp_set(PORTS_COUNTED, 0), pp_run(PP_STAGE_FETCH)));
    /* After the last hop, the ports back and the alternative are skipped, as one tree. */
    pp_flow(flows, PP_STAGE_DECIDE, HIGHER, PP_MATCH(pp_is(IN_RUN, 1), pp_is(SYMBOL, SYMBOL_END)),
            PP_DO(pp_set(SKIP_DEPTH, 1), NEXT_SYMBOL));
    pp_flow(flows, PP_STAGE_DECIDE, HIGH, PP_MATCH(pp_is(IN_RUN, 1)),
            PP_DO(pp_copy(PP_BITS(WINDOW, 8, 120), PP_BITS(WINDOW, 0, 120)),
                  pp_set(TWO_SYMBOLS, RUN_MARK), pp_run(PP_STAGE_REWRAP)));
}

static void add_counting(struct pp_flows flows)
{
    struct pp_match up = pp_is(COUNTING_DOWN, 0);
    struct pp_match down = pp_is(COUNTING_DOWN, 1);

    /* The symbols FORK and ESCAPE differ in their lowest bit alone. */
    pp_flow(flows, PP_STAGE_STEP, COUNT_OTHER,
            PP_MATCH(pp_is(COUNTING, 1), pp_is(PP_BITS(WINDOW, 1, 3), SYMBOL_FORK >> 1)),
            PP_DO(NEXT_SYMBOL));
    pp_flow(flows, PP_STAGE_STEP, COUNT_OTHER,
            PP_MATCH(pp_is(COUNTING, 1), pp_is(SYMBOL, SYMBOL_END)),
            PP_DO(pp_set(COUNTING_DOWN, 1), GO_ON_IF_MORE, NEXT_SYMBOL));
    pp_flow(flows, PP_STAGE_STEP, COUNT_PORT, PP_MATCH(pp_is(COUNTING, 1), up),
            PP_DO(pp_copy(PP_BITS(PORTS_COUNTED, 1, 63), PP_BITS(PORTS_COUNTED, 0, 63)),
                  pp_set(PP_BITS(PORTS_COUNTED, 0, 1), 1), NEXT_SYMBOL));
    pp_flow(flows, PP_STAGE_STEP, COUNT_PORT, PP_MATCH(pp_is(COUNTING, 1), down),
            PP_DO(pp_copy(PP_BITS(PORTS_COUNTED, 0, 63), PP_BITS(PORTS_COUNTED, 1, 63)),
                  GO_ON_IF_MORE, NEXT_SYMBOL));
}

static void add_sending(struct pp_flows flows)
{
    pp_flow(flows, PP_STAGE_REWRAP, MIDDLE, PP_MATCH(pp_is(WINDOW, 0)),
            PP_DO(pp_run(PP_STAGE_EMIT)));
    pp_flow(flows, PP_STAGE_REWRAP, LOW, PP_ANY,
            PP_DO(pp_encap(PP_PACKET_NSH), pp_copy(PP_NSH_C1, WINDOW_WORD(0)),
                  pp_copy(PP_NSH_C2, WINDOW_WORD(1)), pp_copy(PP_NSH_C3, WINDOW_WORD(2)),
                  pp_copy(PP_NSH_C4, WINDOW_WORD(3)), pp_copy(PP_NSH_SI, SERVICE_INDEX),
                  pp_run(PP_STAGE_EMIT)));
    /* An alternative may turn back through the port of arrival. */
    pp_flow(flows, PP_STAGE_EMIT, LOW, PP_ANY,
            PP_DO(pp_encap(PP_PACKET_ETHERNET), WRITE_ADDRESSES, pp_set(PP_IN_PORT, PP_PORT_NONE),
                  pp_output_to(PP_REG_PORT)));
}

pp_ticket interpreter_declare(struct pp_module *self, pp_switch_id sw)
{
    struct pp_flows flows = pp_flows_begin(self, sw, "interpreter");
    add_fetch(flows);
    add_reading(flows);
    add_skipping(flows);
    add_runs(flows);
    add_counting(flows);
    add_sending(flows);
    return pp_flows_end(flows);
}
