#include "config/source.h"

#include <errno.h>

enum {
    MAX_FILE_BYTES = 4 << 20,
    MAX_KEYS = 500,
};

const struct section_kind section_kinds[] = {
    {"module", true}, {"link", true}, {"switch", true}, {"tls"}, {"limits"}};

bool is_section_kind(const char *word)
{
    for (size_t i = 0; i < PP_COUNT(section_kinds); i++)
        if (!strcmp(section_kinds[i].name, word))
            return true;
    return false;
}

struct scanner {
    struct source *source;
    struct error *error;
    char *at;
    int line;
    int section_line, nested_line, list_line; /* of the open brace, or 0 */
    char *list_start;
    const char *word; /* the last token, if it was a word or a string */
    size_t word_length;
    bool word_is_value;
    const char *kind; /* the word before that one, unless it was a value */
    size_t kind_length;
    bool after_equals;
    const char *key; /* the last one, and where its = is */
    int key_line;
};

#define REFUSE(scanner, line, format, ...) \
    failure((scanner)->error, "%s:%d: " format, (scanner)->source->path, line, ##__VA_ARGS__)

static bool load(struct source *source, struct error *error)
{
    FILE *file = fopen(source->path, "re");
    if (!file)
        return failure(error, "cannot open %s: %s; make it readable, or remove it", source->path,
                       strerror(errno));
    int cause = buffer_take_file(&source->text, file, MAX_FILE_BYTES);
    if (cause)
        return failure(error, "cannot read %s: %s; make it a readable file, or remove it",
                       source->path, strerror(cause));
    return source->text.length <= MAX_FILE_BYTES ||
           failure(error, "%s is larger than %d MB; is it a configuration file?", source->path,
                   MAX_FILE_BYTES >> 20);
}

/* Makes a string of the file, with every line ending in a line feed. */
static bool normalize(struct source *source, struct error *error)
{
    if (strlen(buffer_text(&source->text)) != source->text.length)
        return failure(error, "%s:1: the file holds NUL bytes, as UTF-16 does; save it as UTF-8",
                       source->path);
    for (char *at = buffer_text(&source->text); *at; at++)
        if (*at == '\r')
            *at = at[1] == '\n' ? ' ' : '\n';
    return true;
}

/* The length of the white space at `text`, or 0. Some of it comes unseen with pasted text, and a
 * byte-order mark may be anywhere once files have been joined. */
static size_t space_length(const char *text)
{
    static const char *const spaces[] = {
        " ",
        "\t",
        "\n",
        "\f",
        "\v",
        "\xc2\xa0",     /* no-break space */
        "\xe2\x80\xaf", /* narrow no-break space */
        "\xe2\x80\x8b", /* zero-width space */
        "\xef\xbb\xbf", /* byte-order mark */
    };
    for (size_t i = 0; i < PP_COUNT(spaces); i++)
        if (!strncmp(text, spaces[i], strlen(spaces[i])))
            return strlen(spaces[i]);
    return 0;
}

static void blank(struct scanner *scanner, const char *end)
{
    for (; scanner->at < end; scanner->at++) {
        if (*scanner->at == '\n')
            scanner->line++;
        else
            *scanner->at = ' ';
    }
}

static bool scan_block_comment(struct scanner *scanner)
{
    const char *end = strstr(scanner->at + 2, "*/");
    if (!end)
        return REFUSE(scanner, scanner->line, "this comment is never closed; end it with */");
    blank(scanner, end + 2);
    return true;
}

static void took_word(struct scanner *scanner, const char *word, size_t length)
{
    scanner->kind = scanner->word_is_value ? NULL : scanner->word;
    scanner->kind_length = scanner->word_length;
    scanner->word = word;
    scanner->word_length = length;
    scanner->word_is_value = scanner->after_equals;
    scanner->after_equals = false;
}

/* libconfuse would put in a variable of the environment, or in silence nothing. */
static bool refuse_variable(struct scanner *scanner)
{
    return REFUSE(scanner, scanner->line, "${...} is not expanded; write the value itself");
}

static bool refuse_no_value(struct scanner *scanner)
{
    return REFUSE(scanner, scanner->key_line,
                  "%s has no value; write one after the =, or remove the key", scanner->key);
}

static bool scan_string(struct scanner *scanner)
{
    char quote = *scanner->at++;
    const char *start = scanner->at;
    for (; *scanner->at != quote; scanner->at++) {
        if (quote == '"' && !strncmp(scanner->at, "${", 2))
            return refuse_variable(scanner);
        if (*scanner->at == '\\' && scanner->at[1] && scanner->at[1] != '\n')
            scanner->at++;
        if (!*scanner->at || *scanner->at == '\n')
            return REFUSE(scanner, scanner->line, "this text is never closed; end it with %c",
                          quote);
    }
    if (scanner->at == start && !scanner->after_equals && !scanner->list_line)
        return REFUSE(scanner, scanner->line, "this name is empty; fill it in, or remove it");
    took_word(scanner, start, (size_t)(scanner->at++ - start));
    return true;
}

static bool scan_word(struct scanner *scanner)
{
    size_t length = 0;
    while (!strchr("#\"'={}(),+*", scanner->at[length]) && !space_length(scanner->at + length))
        length++;
    if (length && !strncmp(scanner->at + length - 1, "${", 2))
        return refuse_variable(scanner);
    if (!strncmp(scanner->at, "\xe2\x80", 2))
        return REFUSE(scanner, scanner->line,
                      "this is a typographic quote or dash; use a plain \" or -");
    length = length ? length : 1;
    took_word(scanner, scanner->at, length);
    scanner->at += length;
    return true;
}

static const char *note_key(struct source *source, const char *word, size_t length)
{
    for (size_t i = 0; i < source->keys.count; i++)
        if (!strncmp(source->keys.items[i], word, length) && !source->keys.items[i][length])
            return source->keys.items[i];
    pp_append(source->keys, pp_allocated(strndup(word, length)));
    return source->keys.items[source->keys.count - 1];
}

static bool scan_equals(struct scanner *scanner)
{
    struct source *source = scanner->source;
    if (!scanner->word)
        return REFUSE(scanner, scanner->line, "= has no key before it; write KEY = VALUE");
    if (scanner->word_is_value && scanner->line > scanner->key_line)
        return refuse_no_value(scanner);
    scanner->key = note_key(source, scanner->word, scanner->word_length);
    scanner->key_line = scanner->line;
    scanner->at += *scanner->at == '+' ? 2 : 1;
    scanner->word = NULL;
    scanner->after_equals = true;
    return source->keys.count <= MAX_KEYS ||
           REFUSE(scanner, scanner->line,
                  "more than %d different keys; is this a configuration file?", MAX_KEYS);
}

static bool refuse_unclosed(struct scanner *scanner)
{
    return REFUSE(scanner,
                  scanner->list_line     ? scanner->list_line
                  : scanner->nested_line ? scanner->nested_line
                                         : scanner->section_line,
                  "this { is never closed; add the missing }");
}

/* libconfuse reports nothing of KEY = {}, so the key would go unchecked. It becomes KEY = "". */
static void close_list(struct scanner *scanner)
{
    char *inside = scanner->list_start + 1;
    size_t length = (size_t)(scanner->at - 1 - inside);
    if (strspn(inside, " \n") == length) {
        memmove(inside + 1, inside, length);
        inside[-1] = inside[0] = '"';
    }
    scanner->list_line = 0;
}

static void note_nested_kind(struct source *source, const char *kind)
{
    for (size_t i = 0; i < source->nested_kinds.count; i++)
        if (!strcmp(source->nested_kinds.items[i], kind))
            return;
    pp_append(source->nested_kinds, pp_duplicate_text(kind));
}

/* A section of the top level cannot be meant as a nested one, so a } must be missing. */
static bool open_nested(struct scanner *scanner)
{
    bool titled = scanner->kind && scanner->word;
    char kind[64];

    if (!scanner->word || scanner->word_is_value || scanner->nested_line ||
        scanner->source->nested_kinds.count == MAX_KEYS)
        return refuse_unclosed(scanner);
    snprintf(kind, sizeof kind, "%.*s", (int)(titled ? scanner->kind_length : scanner->word_length),
             titled ? scanner->kind : scanner->word);
    if (is_section_kind(kind) || !strcmp(kind, "root"))
        return refuse_unclosed(scanner);
    if (!titled)
        return REFUSE(scanner, scanner->line, "%s has no name; write %s \"NAME\" { ... }", kind,
                      kind);
    note_nested_kind(scanner->source, kind);
    pp_append(scanner->source->nested_lines, scanner->nested_line = scanner->line);
    took_word(scanner, NULL, 0);
    return true;
}

static bool scan_brace(struct scanner *scanner)
{
    bool opens = *scanner->at++ == '{';
    bool opens_list = opens && scanner->after_equals;
    if (!opens && scanner->after_equals)
        return refuse_no_value(scanner);
    if (opens && scanner->list_line)
        return refuse_unclosed(scanner);
    if (opens && !opens_list && scanner->section_line)
        return open_nested(scanner);
    took_word(scanner, NULL, 0);
    if (opens_list) {
        scanner->list_line = scanner->line;
        scanner->list_start = scanner->at - 1;
    } else if (opens) {
        scanner->section_line = scanner->line;
        pp_append(scanner->source->section_lines, scanner->line);
    } else if (scanner->list_line) {
        close_list(scanner);
    } else if (scanner->nested_line) {
        scanner->nested_line = 0;
    } else if (scanner->section_line) {
        scanner->section_line = 0;
    } else {
        return REFUSE(scanner, scanner->line, "this } closes nothing; remove it");
    }
    return true;
}

static bool scan_token(struct scanner *scanner)
{
    const char *at = scanner->at;
    if (!strncmp(at, "/*", 2))
        return scan_block_comment(scanner);
    if (*at == '"' || *at == '\'')
        return scan_string(scanner);
    if (*at == '=' || !strncmp(at, "+=", 2))
        return scan_equals(scanner);
    if (*at == '{' || *at == '}')
        return scan_brace(scanner);
    if (*at == '#' || !strncmp(at, "//", 2))
        blank(scanner, at + strcspn(at, "\n"));
    else if (space_length(at))
        blank(scanner, at + space_length(at));
    else
        return scan_word(scanner);
    return true;
}

bool source_read(struct source *source, const char *path, const char *text, struct error *error)
{
    *source = (struct source){.path = path};
    if (text)
        buffer_bytes(&source->text, text, strlen(text));
    if (!(text || load(source, error)) || !normalize(source, error))
        return false;
    struct scanner scanner = {
        .source = source, .error = error, .at = buffer_text(&source->text), .line = 1};
    while (*scanner.at)
        if (!scan_token(&scanner))
            return false;
    if (scanner.after_equals)
        return refuse_no_value(&scanner);
    return !(scanner.list_line || scanner.section_line) || refuse_unclosed(&scanner);
}

void source_free(struct source *source)
{
    for (size_t i = 0; i < source->keys.count; i++)
        free(source->keys.items[i]);
    free(source->keys.items);
    for (size_t i = 0; i < source->nested_kinds.count; i++)
        free(source->nested_kinds.items[i]);
    free(source->nested_kinds.items);
    free(source->nested_lines.items);
    free(source->section_lines.items);
    buffer_free(&source->text);
}
