/* What the parts of the harness share. */
#ifndef HARNESS_WORLD_H
#define HARNESS_WORLD_H

#include "base/buffer.h"

#include <periplus/harness.h>
#include <periplus/memory.h>

#include <jansson.h>

struct config;

/* As pp_harness_start(), for the programs that bring their own configuration and directory of
 * modules, and do not read flows as text. Takes over `config`. */
bool harness_begin(struct config *config, const char *bundled, struct error *error);

/* records.c: what lasts until the harness stops. */
void *records_keep(void *memory);
void records_begin(void);
void records_clear(void);

/* clock.c */
void clock_clear(void);

/* fabric.c: the switches. Runs the host until they too have nothing left to say. */
void fabric_settle(void);
void fabric_clear(void);

/* tables.c: their databases. */
void tables_add_row(pp_switch_id sw, const char *interface);
void tables_report(pp_switch_id sw);
/* False if no switch had a change waiting. */
bool tables_apply_changes(void);
void tables_clear(void);

#endif
