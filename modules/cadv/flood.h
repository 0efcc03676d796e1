/* The flows that report every C-Adv, and flood each one once. */
#ifndef CADV_FLOOD_H
#define CADV_FLOOD_H

#include <periplus/module.h>

/* Does nothing until the network has its mark. */
void flood_declare(struct pp_module *self, const struct pp_switch *sw);
/* Whether the root has confirmed those flows. It may have rejected them. */
bool flood_root_is_ready(struct pp_module *self);
/* The actions that send a C-Adv out of each port of the switch. The caller frees them. */
struct pp_action *flood_copies(struct pp_module *self, pp_switch_id sw);
/* For how long a switch that has heard a C-Adv counts as having heard one lately. */
uint16_t flood_heard_timeout_s(struct pp_module *self);

#define LEARN_HEARD(self)                                                 \
    pp_learn(.stage = PP_STAGE_HEARD, .priority = PP_PRIORITY_MODULE + 1, \
             .timeout_s = flood_heard_timeout_s(self))

#endif
