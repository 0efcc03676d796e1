/* What the parts of the harness share. */
#ifndef HARNESS_WORLD_H
#define HARNESS_WORLD_H

#include "base/buffer.h"

#include <periplus/harness.h>
#include <periplus/memory.h>

#include <jansson.h>

/* records.c: what lasts until the harness stops. */
void *records_keep(void *memory);
void records_begin(void);
void records_clear(void);

/* clock.c */
void clock_clear(void);

/* fabric.c: the switches. Runs the host until they too have nothing left to say. */
void fabric_settle(void);
/* A new switch, with all its ports at once and no database. It delivers no events. */
void fabric_connect(uint32_t address, bool root, uint16_t port_count);
void fabric_clear(void);

/* tables.c: their databases. */
void tables_add_row(pp_switch_id sw, const char *interface);
void tables_remove_row(pp_switch_id sw, const char *interface);
void tables_report(pp_switch_id sw);
/* False if no switch had a change waiting. */
bool tables_apply_changes(void);
void tables_clear(void);

#endif
