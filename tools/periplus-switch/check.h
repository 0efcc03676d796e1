/* Whether a plan suits this machine. It changes nothing. */
#ifndef SWITCH_CHECK_H
#define SWITCH_CHECK_H

#include "plan.h"

/* What to do if Open vSwitch's database does not answer. */
enum without_database {
    CHECK_FAILS,
    CHECK_WAITS,
    CHECK_JUDGES_THE_REST,
};

bool check_plan(const struct plan *plan, enum without_database otherwise, struct error *error);

#endif
