/* The local Open vSwitch's database. */
#ifndef SWITCH_DATABASE_H
#define SWITCH_DATABASE_H

#include "base/channel.h"
#include "ovsdb/rpc.h"

enum {
    OVS_PATIENCE_MS = 30000
};

struct database {
    struct channel channel;
    struct rpc_reader reader;
};

/* A path in Open vSwitch's run directory. The caller frees it. */
char *ovs_path(const char *name);
/* Opens a socket there. */
bool ovs_connect(struct channel *channel, const char *name, const char *peer, struct error *error);

bool database_open(struct database *database, struct error *error);
void database_close(struct database *database);
/* Takes over `operations`. Returns their results, which the caller owns, or NULL. */
json_t *database_transact(struct database *database, json_t *operations, struct error *error);
/* Likewise, and waits until ovs-vswitchd has acted on them. */
bool database_apply(struct database *database, json_t *operations, struct error *error);

/* Operations. Each takes over its JSON arguments; a NULL `row` to act on means every row. */
json_t *operation_select(const char *table);
json_t *operation_insert(const char *table, const char *name, json_t *columns);
json_t *operation_update(const char *table, const json_t *row, json_t *columns);
json_t *operation_delete(const char *table, const json_t *row);
json_t *operation_mutate(const char *table, const json_t *row, json_t *mutations);

/* The first row that has this value in a column, or NULL. Takes over `value`. */
json_t *row_with(const json_t *rows, const char *column, json_t *value);
/* Whether a column of references holds this row. */
bool row_refers_to(const json_t *row, const char *column, const json_t *other);
/* Empty if the column is not text. */
const char *row_text(const json_t *row, const char *column);

#endif
