/* The detection times that have been learned, kept across a restart. */
#ifndef BFD_LESSONS_H
#define BFD_LESSONS_H

#include "state.h"

void lessons_load(struct pp_module *self);
/* Does nothing unless there is something new. */
pp_timer_handler lessons_save;

/* NULL if there is none. */
const struct lesson *lessons_find(struct pp_module *self, const struct pp_link *link);
void lessons_note(struct pp_module *self, const struct pp_link *link, const struct tuning *tuning);
/* The rung that an earlier controller left in both switches, or else FIRST_RUNG. */
unsigned lessons_rung_in_switches(struct pp_module *self, const struct pp_link *link);

#endif
