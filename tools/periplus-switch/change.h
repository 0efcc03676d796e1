/* A transaction in the making, against the tables as they were read. */
#ifndef SWITCH_CHANGE_H
#define SWITCH_CHANGE_H

#include "database.h"
#include "plan.h"

struct change {
    const struct plan *plan;
    const json_t *tables;
    json_t *operations;
};

/* The rows of the tables that matter, by table name; the caller owns them. NULL on failure. */
json_t *tables_read(struct database *database, struct error *error);
/* Likewise, over a connection of its own. */
json_t *tables_read_once(struct error *error);
/* What to ask of a monitor, to hear of changes in those tables. */
json_t *tables_monitor_requests(void);
bool tables_use_userspace(const json_t *tables);
/* A row, or NULL. Takes over `value`. */
json_t *tables_find(const json_t *tables, const char *table, const char *column, json_t *value);
json_t *tables_named(const json_t *tables, const char *table, const char *name);
/* Rows that are ours, and have no name that says so, carry a tag in external_ids. */
json_t *tables_tagged(const json_t *tables, const char *table);
json_t *our_tag(void);

/* Each takes over its JSON arguments, but for a row. */
void change_add(struct change *change, json_t *operation);
/* Adds nothing if the row has these values already. */
void change_update(struct change *change, const char *table, const json_t *row, json_t *columns);
/* Likewise for [key, value] pairs of a map column. Its other keys stay. */
void change_keys(struct change *change, const char *table, const json_t *row, const char *column,
                 json_t *pairs);
/* Inserts a row, and returns a reference to it. */
json_t *change_insert(struct change *change, const char *table, json_t *columns);
/* `verb` is "insert" or "delete". A NULL row is the top one. */
void change_set(struct change *change, const char *table, const json_t *row, const char *column,
                const char *verb, json_t *members);
/* The columns are the interface's. Returns a reference to the port. */
json_t *change_insert_port(struct change *change, json_t *columns, json_t *port_columns);
void change_delete_port(struct change *change, const json_t *bridge, const char *name);

/* A record is a note of ours in a row's external_ids. One that is not there reads as empty, and
 * a NULL value removes it. */
const char *row_record(const json_t *row, const char *key);
void change_record(struct change *change, const char *table, const json_t *row, const char *key,
                   const char *value);
/* In our bridge's row. */
#define STATE_DIRECTORY_KEY "periplus-state-directory"

#endif
