/* `periplusctl circuits`, and the counts that it shows. */
#ifndef CIRCUITS_REPORT_H
#define CIRCUITS_REPORT_H

#include "state.h"

pp_command_handler report_circuits;
/* Asks each switch with an end for its counts, unless it was asked within so long. */
void report_read_meters(struct pp_module *self, uint64_t within_ms);
pp_event_handler report_on_reading;

#endif
