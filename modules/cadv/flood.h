/* The flows that report every C-Adv, and flood each one once. */
#ifndef CADV_FLOOD_H
#define CADV_FLOOD_H

#include <periplus/module.h>

/* Does nothing until the network has its mark. */
void flood_declare(struct pp_module *self, const struct pp_switch *sw);
/* For how long a switch that has heard a C-Adv counts as having heard one lately. */
uint16_t flood_heard_timeout_s(struct pp_module *self);

#define LEARN_HEARD(self)                                                 \
    pp_learn(.stage = PP_STAGE_HEARD, .priority = PP_PRIORITY_MODULE + 1, \
             .timeout_s = flood_heard_timeout_s(self))

#endif
