/* Whether a circuit works, and if not, what an operator can do about it. */
#ifndef CIRCUITS_CONDITION_H
#define CIRCUITS_CONDITION_H

#include "state.h"

bool condition_is_down(struct pp_module *self, const struct circuit *circuit, char why[WHY_SIZE]);
/* Whether its traffic could crowd out control traffic somewhere. */
bool condition_is_risky(struct pp_module *self, const struct circuit *circuit, char why[WHY_SIZE]);

#endif
