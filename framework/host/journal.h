/* The latest events that an operator would want to know of. */
#ifndef HOST_JOURNAL_H
#define HOST_JOURNAL_H

#include <periplus/host.h>

#include <jansson.h>

/* As it is published, so that the entry tells how things stood then. */
void journal_note(const struct pp_event *event);
void journal_add(const struct pp_journal_entry *given);
void journal_clear(void);

/* Entries count from 1. This is the latest's number, or 0. */
json_int_t journal_last(void);
/* The caller owns the array. */
json_t *journal_since(json_int_t number);
json_t *journal_report(void);

#endif
