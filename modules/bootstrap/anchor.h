/* The standing flows by which a managed switch lets any neighbour join. They name no neighbour, so
 * a join changes nothing in its anchor. */
#ifndef BOOTSTRAP_ANCHOR_H
#define BOOTSTRAP_ANCHOR_H

#include <periplus/module.h>

void anchor_declare(struct pp_module *self, const struct pp_switch *sw);

#endif
