/* The last ten minutes of each link, for `periplusctl history` and the map. */
#ifndef LINK_QUALITY_HISTORY_H
#define LINK_QUALITY_HISTORY_H

#include "state.h"

/* Takes a sample of every link, if one is due. */
void history_review(struct pp_module *self);
pp_command_handler command_history;

#endif
