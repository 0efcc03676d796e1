/* The host's routes through the bridge: to the control network, and those that --route names. */
#ifndef SWITCH_ROUTES_H
#define SWITCH_ROUTES_H

#include "interfaces.h"

/* Its context is the plan. Routes that others have added stay. */
link_step routes_prepare;

#endif
