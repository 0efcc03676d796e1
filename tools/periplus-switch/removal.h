/* `periplus-switch remove`. */
#ifndef SWITCH_REMOVAL_H
#define SWITCH_REMOVAL_H

#include "base/log.h"

/* It is no failure if there is nothing to remove. */
bool remove_everything(struct error *error);

#endif
