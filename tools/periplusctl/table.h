/* An array of objects as aligned columns. */
#ifndef CTL_TABLE_H
#define CTL_TABLE_H

#include <jansson.h>
#include <stdbool.h>

struct column {
    const char *heading, *key;
    const char *inner_key; /* if the value is inside an object */
    bool optional;         /* left out when no row has it */
};

/* `columns` ends with a zeroed entry. */
void table_print(const struct column *columns, const json_t *rows);

#endif
