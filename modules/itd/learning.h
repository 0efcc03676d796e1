/* What the flows for whole ports and those for single neighbours have in common. */
#ifndef ITD_LEARNING_H
#define ITD_LEARNING_H

#include <periplus/detector.h>
#include <periplus/module.h>

enum {
    ASK_PORT = PPI_PRIORITY_DETECTORS,
    PORT_HEARD,
    ASK_NEIGHBOUR,
    NEIGHBOUR_HEARD,
};

static inline uint16_t timeout_s(struct pp_module *self)
{
    return (uint16_t)pp_option_int(self, "timeout-s");
}

/* The learned flow does nothing, and so shields its port from the question. */
#define NOTE_PORT(self)                                                                         \
    pp_learn(.stage = PP_STAGE_MARK_DEAD, .priority = PORT_HEARD, .timeout_s = timeout_s(self), \
             .match = PP_LEARN_MATCH({PP_REG_PORT, PP_IN_PORT}))
/* When the controller falls silent so do all ports. The verdict expires with them. */
#define NOTE_ADVERT(self)                                                                   \
    pp_learn(.stage = PP_STAGE_OVERDUE, .priority = ASK_PORT, .timeout_s = timeout_s(self), \
             .actions = PP_DO(pp_set(PP_REG_VERDICT, PP_PORT_NONE)))
/* Graphs to the port's own address. A user's NSH has a service path. */
#define IS_GRAPH pp_is(PP_ETH_TYPE, PP_ETH_NSH), pp_is(PP_NSH_SPI, 0)

#endif
