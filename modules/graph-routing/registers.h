/* The registers that the interpreter and the routes share. */
#ifndef GRAPH_ROUTING_REGISTERS_H
#define GRAPH_ROUTING_REGISTERS_H

#include "encoding.h"

/* The symbols of the header at hand, the next one lowest. At a source, its first hops' verdicts. */
#define WINDOW PPI_REG_WINDOW
#define FORK_PENDING PPI_REG_FORK_PENDING
/* While a subtree is skipped: how many ENDs are still to come, in unary. */
#define SKIP_DEPTH PPI_REG_SKIP_DEPTH
/* The slot at hand is in a run. After a dead port, the ports that remain of it are counted, in
 * unary, and then as many ports back are skipped. No detector runs meanwhile. */
#define IN_RUN PPI_REG_IN_RUN
#define COUNTING PPI_REG_COUNTING
#define COUNTING_DOWN PPI_REG_COUNTING_DOWN
#define PORTS_COUNTED PP_XREG(5)
/* Of the header at hand. It tells users' traffic from control traffic, so it is passed on. */
#define SERVICE_INDEX PPI_REG_SERVICE_INDEX
/* A slot's own symbol, and above it the escapes that came first, in unary. */
#define SLOT_CODE PPI_REG_SLOT_CODE

/* The addresses of the frame to send. They must outlast the detectors' stages, which may use the
 * temporary registers; and the room that is left has no 48 bits in a row for the second. */
#define KEEP_ADDRESSES(to, from)                                                   \
    pp_set(PP_REG_NEIGHBOUR, to), pp_set(PPI_REG_NEXT_ETH_SRC_HIGH, (from) >> 32), \
        pp_set(PPI_REG_NEXT_ETH_SRC_LOW, (from)&UINT32_MAX)
#define WRITE_ADDRESSES                                                  \
    pp_copy(PP_ETH_DST, PP_REG_NEIGHBOUR),                               \
        pp_copy(PP_BITS(PP_ETH_SRC, 32, 16), PPI_REG_NEXT_ETH_SRC_HIGH), \
        pp_copy(PP_BITS(PP_ETH_SRC, 0, 32), PPI_REG_NEXT_ETH_SRC_LOW)

static inline uint32_t slot_code(uint16_t slot)
{
    uint32_t escapes = (uint32_t)(slot - 1) / SLOTS_PER_SYMBOL;
    return ((1U << escapes) - 1) << 4 | (slot - escapes * SLOTS_PER_SYMBOL);
}

/* Looks up SLOT_CODE. A slot that has gone reads as a dead port, and sends nowhere. */
#define LOOK_UP_SLOT \
    pp_set(PP_REG_PORT, PP_PORT_NONE), pp_set(PP_REG_VERDICT, PP_PORT_NONE), pp_run(PP_STAGE_SLOT)
#define ASK_DETECTORS pp_run(PP_STAGE_MARK_LIVE), pp_run(PP_STAGE_MARK_DEAD)

#endif
