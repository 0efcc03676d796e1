/* The registers that the interpreter and the routes share. */
#ifndef GRAPH_ROUTING_REGISTERS_H
#define GRAPH_ROUTING_REGISTERS_H

#include "encoding.h"

/* The symbols of the header at hand, the next one lowest. At a source, its first hops' verdicts. */
#define WINDOW PP_XXREG(0)
#define FORK_PENDING PP_REG(4)
/* While a subtree is skipped: how many ENDs are still to come, in unary. */
#define SKIP_DEPTH PP_REG(5)
/* A slot's own symbol, and above it the escapes that came first, in unary. */
#define SLOT_CODE PP_REG(6)
#define NEXT_ETH_DST PP_BITS(PP_XREG(5), 0, 48)
#define NEXT_ETH_SRC PP_BITS(PP_XREG(6), 0, 48)

static inline uint32_t slot_code(uint16_t slot)
{
    uint32_t escapes = (uint32_t)(slot - 1) / SLOTS_PER_SYMBOL;
    return ((1U << escapes) - 1) << 4 | (slot - escapes * SLOTS_PER_SYMBOL);
}

/* Looks up SLOT_CODE. A slot that has gone reads as a dead port, and sends nowhere. */
#define LOOK_UP_SLOT \
    pp_set(PP_REG_PORT, PP_PORT_NONE), pp_set(PP_REG_VERDICT, PP_PORT_NONE), pp_run(PP_STAGE_SLOT)
#define ASK_DETECTORS pp_run(PP_STAGE_VOUCH), pp_run(PP_STAGE_VETO)

#endif
