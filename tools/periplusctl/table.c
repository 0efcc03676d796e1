#include "table.h"

#include "base/buffer.h"
#include "base/text.h"

#include <periplus/memory.h>

static void put_value(struct buffer *out, json_t *value)
{
    const char *key;
    json_t *item;
    size_t index;
    if (json_is_string(value))
        buffer_printf(out, "%s", json_string_value(value));
    else if (json_is_integer(value))
        buffer_printf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value))
        buffer_printf(out, "%g", json_real_value(value));
    else if (json_is_boolean(value))
        buffer_printf(out, "%s", json_is_true(value) ? "yes" : "no");
    json_array_foreach (value, index, item) {
        buffer_printf(out, "%s", index ? "," : "");
        put_value(out, item);
    }
    json_object_foreach (value, key, item) {
        buffer_printf(out, "%s%s=", out->length ? " " : "", key);
        put_value(out, item);
    }
}

/* The caller frees it. */
static char *cell_text(const struct column *column, const json_t *row)
{
    struct buffer text = {0};
    json_t *value = json_object_get(row, column->key);
    put_value(&text, column->inner_key ? json_object_get(value, column->inner_key) : value);
    text_sanitize(buffer_text(&text));
    return buffer_text(&text);
}

static size_t characters(const char *text)
{
    size_t count = 0;
    for (; *text; text++)
        count += (*text & 0xc0) != 0x80;
    return count;
}

/* 0 for a column that is left out. */
static size_t column_width(const struct column *column, const json_t *rows)
{
    size_t width = 0;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        char *text = cell_text(column, json_array_get(rows, i));
        width = characters(text) > width ? characters(text) : width;
        free(text);
    }
    if (!width && column->optional)
        return 0;
    return characters(column->heading) > width ? characters(column->heading) : width;
}

/* With no row, the headings. */
static void print_line(const struct column *columns, const size_t *widths, const json_t *row)
{
    int owed = 0;
    for (size_t i = 0; columns[i].heading; i++) {
        if (!widths[i])
            continue;
        char *text = row ? cell_text(&columns[i], row) : pp_duplicate_text(columns[i].heading);
        const char *shown = *text ? text : "-";
        text_sanitize(text);
        printf("%*s%s", owed, "", shown);
        owed = (int)(widths[i] - characters(shown)) + 2;
        free(text);
    }
    putchar('\n');
}

void table_print(const struct column *columns, const json_t *rows)
{
    PP_ARRAY(size_t) widths = {0};
    for (size_t i = 0; columns[i].heading; i++)
        pp_append(widths, column_width(&columns[i], rows));
    for (size_t i = 0; widths.count && i <= json_array_size(rows); i++)
        print_line(columns, widths.items, i ? json_array_get(rows, i - 1) : NULL);
    free(widths.items);
}
