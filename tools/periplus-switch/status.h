/* `periplus-switch status`: what someone at a stranded site needs to know. */
#ifndef SWITCH_STATUS_H
#define SWITCH_STATUS_H

#include "base/log.h"

/* Listens for some seconds, and prints what it finds. If the switch is not connected, the error
 * says what is missing. */
bool status_report(struct error *error);

#endif
