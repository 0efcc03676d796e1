/* The agent. Open vSwitch waits up to eight seconds between attempts to connect, takes ten to
 * notice a dead session, and forgets its flows when it restarts. The agent makes up for each. */
#ifndef SWITCH_AGENT_H
#define SWITCH_AGENT_H

#include "plan.h"

/* Returns only if the plan cannot be carried out at all. SIGTERM ends the process. */
bool agent_run(const struct plan *plan, struct error *error);
/* Fails if an agent is running. Otherwise none can start its work until this process ends. */
bool agent_exclude(struct error *error);

#endif
