/* This domain's own switches: how far each is, and whether it is still here. */
#ifndef DOMAINS_SWITCHES_H
#define DOMAINS_SWITCHES_H

#include "state.h"

/* Whether it has a session here, and has lately reported C-Advs over it. */
bool switches_include(struct pp_module *self, uint32_t address);
/* Counts each switch's hops from the root. */
void switches_measure(struct pp_module *self);
/* The caller frees the items. */
address_list switches_managed(struct pp_module *self);
/* Lets go of those that another domain lists, unless they are still heard here. */
void switches_yield(struct pp_module *self, const address_list *claimed);

#endif
