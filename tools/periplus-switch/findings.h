/* What a pass over the switch finds, for the log. The agent makes a pass every few seconds, so a
 * finding that the pass before had too is not logged again. */
#ifndef SWITCH_FINDINGS_H
#define SWITCH_FINDINGS_H

#include "base/log.h"

/* While a new plan is being set up, differences are expected, and are not logged. */
void findings_begin(bool setting_up);
void findings_end(void);

/* A difference from the plan, which is being repaired. */
void found_drift(const char *format, ...) PRINTF_LIKE(1);
/* Something that cannot be repaired from here. */
void found_problem(const char *format, ...) PRINTF_LIKE(1);

#endif
