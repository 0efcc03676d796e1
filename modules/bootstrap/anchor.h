/* The standing flows by which a managed switch lets any neighbour join. They name no neighbour, so
 * they are the same before and after a join. */
#ifndef BOOTSTRAP_ANCHOR_H
#define BOOTSTRAP_ANCHOR_H

#include <periplus/module.h>

void anchor_declare(struct pp_module *self, const struct pp_switch *sw);

#endif
