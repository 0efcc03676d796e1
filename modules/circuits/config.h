/* Circuits as the configuration gives them. */
#ifndef CIRCUITS_CONFIG_H
#define CIRCUITS_CONFIG_H

#include "state.h"

extern const struct pp_option config_options[];

/* Logs why it fails, and then leaves the list empty. */
bool config_read(struct pp_module *self, circuit_list *list);
void circuit_free(struct circuit *circuit);
void circuit_list_free(circuit_list *list);

#endif
