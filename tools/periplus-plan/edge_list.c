/* Two names to a line, as people type them and spreadsheets save them. */
#include "lookalikes.h"
#include "read.h"

#include <ctype.h>

enum {
    MAX_FIELDS = 16,
    MAX_HEADER_ROWS = 8,
};

struct row {
    long line;
    size_t count;
    char *fields[MAX_FIELDS]; /* those that are not empty */
    uint8_t columns[MAX_FIELDS];
    bool by_spaces, unclosed;
};

struct table {
    PP_ARRAY(struct row) rows;
    size_t first_row, columns[2];
    bool has_header;
    bool in_order; /* the first two fields count, in whatever columns: tabs may be there to align */
};

/* No-break and zero-width spaces come along when text is pasted. */
static void blank_odd_spaces(char *text)
{
    static const char *const odd[] = {"\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x8b", "\xef\xbb\xbf",
                                      "\x1a"};
    char *out = text;
    for (size_t length = 0; *text; text += length ? length : 1, length = 0) {
        for (size_t i = 0; i < PP_COUNT(odd) && !length; i++)
            length = strncmp(text, odd[i], strlen(odd[i])) ? 0 : strlen(odd[i]);
        *out++ = (char)(length ? ' ' : *text);
    }
    *out = '\0';
}

/* Cuts off a comment, or the attributes that NetworkX writes, and returns what separates fields. */
static char survey_line(char *line)
{
    char separator = ' ';
    bool quoted = false;
    char *end = line;
    for (; *end; end++) {
        quoted ^= *end == '"';
        bool starts_word = end == line || isspace((unsigned char)end[-1]);
        if (!quoted && starts_word && (*end == '#' || *end == '{' || (end == line && *end == '%')))
            break;
    }
    while (end > line && isspace((unsigned char)end[-1]))
        end--;
    *end = '\0';
    quoted = false;
    for (const char *at = line, *ranks = " ,;\t"; *at; at++) {
        quoted ^= *at == '"';
        if (!quoted && strchr(ranks, *at) > strchr(ranks, separator))
            separator = *at;
    }
    return separator;
}

/* Returns the field, and moves *rest past it. */
static char *take_field(char **rest, char separator, bool *unclosed)
{
    char *in = *rest + strspn(*rest, " ");
    char *field = in;
    char *out = in;
    bool may_quote = *in == '"';
    bool quoted = false;
    for (; *in && (quoted || *in != separator); in++) {
        if (may_quote && *in == '"' && !(quoted && in[1] == '"')) {
            quoted = !quoted;
            continue;
        }
        in += may_quote && *in == '"';
        *out++ = *in;
    }
    *unclosed |= quoted;
    *rest = *in ? in + 1 : in;
    while (out > field && out[-1] == ' ')
        out--;
    *out = '\0';
    return field + strspn(field, " ");
}

static bool is_blank_or_arrow(const char *field)
{
    return !field[strspn(field, "-<>")];
}

static struct row split(char *line, long number)
{
    char separator = survey_line(line + strspn(line, SPACE));
    if (separator != '\t')
        line += strspn(line, SPACE);
    struct row row = {number, .by_spaces = separator == ' '};
    for (uint8_t column = 0; *line && row.count < MAX_FIELDS; column++) {
        char *field = take_field(&line, separator, &row.unclosed);
        if (is_blank_or_arrow(field))
            continue;
        row.columns[row.count] = column;
        row.fields[row.count++] = field;
    }
    return row;
}

static bool split_all(struct reading *reading, struct table *table)
{
    long number = 1;
    blank_odd_spaces(reading->text);
    for (char *line = reading->text, *next; *line; line = next, number++) {
        char *end = line + strcspn(line, "\r\n");
        next = end + (*end != '\0') + (end[0] == '\r' && end[1] == '\n');
        *end = '\0';
        struct row row = split(line, number);
        if (row.count && strncasecmp(row.fields[0], "sep=", 4) != 0)
            pp_append(table->rows, row);
        if (table->rows.count > MAX_LINKS + MAX_HEADER_ROWS)
            return failure(reading->error,
                           "there are more than %d links, which is the limit; plan it in parts",
                           MAX_LINKS);
    }
    return true;
}

/* The column whose heading is one of these words, or MAX_FIELDS. Case and punctuation aside. */
static size_t column_headed(const struct row *row, const char *words)
{
    for (size_t i = 0; i < row->count; i++) {
        char word[24] = " ";
        size_t length = 1;
        for (const char *at = row->fields[i]; *at && length < sizeof word - 2; at++)
            if (isalnum((unsigned char)*at) || *at & 0x80)
                word[length++] = (char)tolower((unsigned char)*at);
        word[length] = ' ';
        if (length > 1 && strstr(words, word))
            return i;
    }
    return MAX_FIELDS;
}

static bool is_mentioned_after(const struct table *table, size_t row, const char *name)
{
    while (++row < table->rows.count)
        for (size_t i = 0; i < table->rows.items[row].count; i++)
            if (!strcmp(table->rows.items[row].fields[i], name))
                return true;
    return false;
}

/* "node1 node2" heads some lists, and is the first link of others. */
static bool take_header(struct table *table, size_t at)
{
    const struct row *row = &table->rows.items[at];
    size_t from =
        column_headed(row, " source src from origin start node1 nodea site1 sitea switch1 switcha "
                           "enda aend sourceid sourcenode fromnode fromnodeid ");
    size_t to =
        column_headed(row, " target dst dest destination to end node2 nodeb site2 siteb switch2 "
                           "switchb endb bend zend targetid targetnode tonode tonodeid ");
    if (from == MAX_FIELDS || to == MAX_FIELDS ||
        (at + 1 == table->rows.count && strpbrk(row->fields[from], "1")) ||
        is_mentioned_after(table, at, row->fields[from]) ||
        is_mentioned_after(table, at, row->fields[to]))
        return false;
    *table = (struct table){table->rows,
                            at + 1,
                            {row->columns[from], row->columns[to]},
                            true,
                            row->count == 2 && from == 0 && !row->columns[0]};
    return true;
}

static bool is_number(const char *text)
{
    char *end;
    return strtod(text, &end) >= 0 && end != text && !*end;
}

static size_t numbers_leading(const struct row *row)
{
    return (size_t)is_number(row->fields[0]) + (row->count > 1 && is_number(row->fields[1]));
}

/* Words above a list that has only numbers are its title and headings. */
static void skip_words_above_numbers(struct table *table)
{
    size_t first = 0;
    while (first < table->rows.count && !numbers_leading(&table->rows.items[first]))
        first++;
    for (size_t i = first; i < table->rows.count; i++)
        if (numbers_leading(&table->rows.items[i]) < 2)
            return;
    if (first <= MAX_HEADER_ROWS && first < table->rows.count)
        table->first_row = first;
}

static void find_start(struct table *table)
{
    for (size_t i = 0; i < table->rows.count && i < MAX_HEADER_ROWS; i++)
        if (take_header(table, i))
            return;
    skip_words_above_numbers(table);
}

static const char *name_in(const struct table *table, const struct row *row, size_t end)
{
    for (size_t i = 0; i < row->count; i++)
        if (table->in_order ? i == end : row->columns[i] == table->columns[end])
            return row->fields[i];
    return "";
}

static bool is_profile(const char *word)
{
    static const char *const profiles[] = {"cable", "wifi", "leo", "geo"};

    for (size_t i = 0; i < PP_COUNT(profiles); i++)
        if (!strcasecmp(word, profiles[i]))
            return true;
    return false;
}

static bool is_condition(const char *word)
{
    return is_profile(word) || strchr(word, '=');
}

/* They are under headings, or after the names as words such as "wifi" and "loss=2%". */
static void note_conditions(struct network *network, const struct table *table,
                            const struct row *row)
{
    const struct row *header = table->has_header ? &table->rows.items[table->first_row - 1] : NULL;

    for (size_t i = 0; header && i < row->count; i++)
        for (size_t k = 0; k < header->count; k++)
            if (header->columns[k] == row->columns[i] && !is_condition(row->fields[i]))
                network_note_condition(network, header->fields[k], row->fields[i]);
    for (size_t i = 2; i < row->count; i++) {
        char key[16];
        size_t length = strcspn(row->fields[i], "=");
        snprintf(key, sizeof key, "%.*s", (int)length, row->fields[i]);
        if (is_profile(row->fields[i]))
            network_note_condition(network, "profile", row->fields[i]);
        else if (row->fields[i][length])
            network_note_condition(network, key, row->fields[i] + length + 1);
    }
}

static bool add_row(struct reading *reading, const struct table *table, const struct row *row)
{
    const char *names[2];
    reading->line = row->line;
    if (row->unclosed)
        return failure(reading->error, "a quote is not closed; close it on the same line");
    if (row->by_spaces && row->count > 2 && !table->has_header && !is_number(row->fields[2]) &&
        !is_condition(row->fields[2]) && numbers_leading(row) < 2)
        return failure(
            reading->error,
            "there are %zu words, not two names; put a comma or a tab between names that "
            "hold spaces, and # before a title",
            row->count);
    for (size_t i = 0; i < 2; i++) {
        names[i] = name_in(table, row, i);
        if (!*names[i])
            return failure(
                reading->error,
                "%.100s stands alone; write two names on each line, and # before a title",
                row->fields[0]);
        if (network_find(reading->network, names[i]) == NO_NODE &&
            !network_add_node(reading->network, names[i], NULL, reading->error))
            return false;
    }
    if (!network_add_link(reading->network, names[0], names[1], reading->error))
        return false;
    note_conditions(reading->network, table, row);
    return true;
}

static void warn_of_unknown_header(const struct table *table)
{
    const struct row *row = table->rows.items;
    if (!table->first_row && table->rows.count > 2 && !numbers_leading(row) &&
        !is_mentioned_after(table, 0, row->fields[0]) &&
        !is_mentioned_after(table, 0, row->fields[1]))
        log_warning("line %ld is taken for a link, though no other mentions %.100s or %.100s; if "
                    "it is a header, put # before it",
                    row->line, row->fields[0], row->fields[1]);
}

bool read_edge_list(struct reading *reading)
{
    struct table table = {.in_order = true};
    bool read = split_all(reading, &table);
    if (read)
        find_start(&table);
    for (size_t i = table.first_row; read && i < table.rows.count; i++)
        read = add_row(reading, &table, &table.rows.items[i]);
    if (read) {
        warn_of_unknown_header(&table);
        warn_of_lookalikes(reading->network);
    }
    free(table.rows.items);
    return read;
}
