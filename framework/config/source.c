#include "config/source.h"

#include <errno.h>

enum {
    MAX_FILE_BYTES = 4 << 20,
    MAX_KEYS = 500,
};

struct scanner {
    struct source *source;
    struct error *error;
    char *at;
    int line;
    int section_line, list_line; /* of the open brace, or 0 */
    const char *word;            /* the last token, if it was a word or a string */
    size_t word_length;
    bool after_equals;
};

#define REFUSE(scanner, line, format, ...) \
    failure((scanner)->error, "%s:%d: " format, (scanner)->source->path, line, ##__VA_ARGS__)

static bool load(struct source *source, struct error *error)
{
    FILE *file = fopen(source->path, "re");
    if (!file)
        return failure(error, "cannot open %s: %s", source->path, strerror(errno));
    char block[4096];
    size_t length;
    while (source->text.length <= MAX_FILE_BYTES && (length = fread(block, 1, sizeof block, file)))
        buffer_bytes(&source->text, block, length);
    int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause)
        return failure(error, "cannot read %s: %s", source->path, strerror(cause));
    return source->text.length <= MAX_FILE_BYTES ||
           failure(error, "%s is larger than %d MB; is it a configuration file?", source->path,
                   MAX_FILE_BYTES >> 20);
}

/* Undoes what editors add: a byte-order mark, other line ends, no-break spaces. */
static bool normalize(struct source *source, struct error *error)
{
    if (strlen(buffer_text(&source->text)) != source->text.length)
        return failure(error, "%s:1: the file holds NUL bytes, as UTF-16 does; save it as UTF-8",
                       source->path);
    if (!strncmp(buffer_text(&source->text), "\xef\xbb\xbf", 3))
        buffer_drop_front(&source->text, 3);
    for (char *at = buffer_text(&source->text); *at; at++)
        if (*at == '\r')
            *at = at[1] == '\n' ? ' ' : '\n';
    return true;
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
    scanner->word = word;
    scanner->word_length = length;
    scanner->after_equals = false;
}

static bool scan_string(struct scanner *scanner)
{
    char quote = *scanner->at++;
    const char *start = scanner->at;
    for (; *scanner->at != quote; scanner->at++) {
        if (*scanner->at == '\\' && scanner->at[1] && scanner->at[1] != '\n')
            scanner->at++;
        if (!*scanner->at || *scanner->at == '\n')
            return REFUSE(scanner, scanner->line, "this text is never closed; end it with %c",
                          quote);
    }
    took_word(scanner, start, (size_t)(scanner->at++ - start));
    return true;
}

static bool scan_word(struct scanner *scanner)
{
    size_t length = strcspn(scanner->at, " \t\n#\"'={}(),+*\xc2");
    if (!strncmp(scanner->at, "\xe2\x80", 2))
        return REFUSE(scanner, scanner->line,
                      "this is a typographic quote or dash; use a plain \" or -");
    length = length ? length : 1;
    took_word(scanner, scanner->at, length);
    scanner->at += length;
    return true;
}

static bool scan_equals(struct scanner *scanner)
{
    struct source *source = scanner->source;
    if (!scanner->word)
        return REFUSE(scanner, scanner->line, "= has no key before it; write KEY = VALUE");
    char *key = pp_allocated(strndup(scanner->word, scanner->word_length));
    size_t i = 0;
    while (i < source->keys.count && strcmp(source->keys.items[i], key) != 0)
        i++;
    if (i == source->keys.count)
        pp_append(source->keys, key);
    else
        free(key);
    scanner->at += *scanner->at == '+' ? 2 : 1;
    scanner->word = NULL;
    scanner->after_equals = true;
    return source->keys.count <= MAX_KEYS ||
           REFUSE(scanner, scanner->line,
                  "more than %d different keys; is this a configuration file?", MAX_KEYS);
}

static bool refuse_unclosed(struct scanner *scanner)
{
    return REFUSE(scanner, scanner->list_line ? scanner->list_line : scanner->section_line,
                  "this { is never closed; add the missing }");
}

static bool scan_brace(struct scanner *scanner)
{
    bool opens = *scanner->at++ == '{';
    bool opens_list = opens && scanner->after_equals;
    took_word(scanner, NULL, 0);
    if (opens && (scanner->list_line || (scanner->section_line && !opens_list)))
        return refuse_unclosed(scanner);
    if (opens_list) {
        scanner->list_line = scanner->line;
    } else if (opens) {
        scanner->section_line = scanner->line;
        pp_append(scanner->source->section_lines, scanner->line);
    } else if (scanner->list_line) {
        scanner->list_line = 0;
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
    else if (!strncmp(at, "\xc2\xa0", 2))
        blank(scanner, at + 2);
    else if (strchr(" \t\n", *at))
        blank(scanner, at + 1);
    else
        return scan_word(scanner);
    return true;
}

bool source_read(struct source *source, const char *path, struct error *error)
{
    *source = (struct source){.path = path};
    if (!load(source, error) || !normalize(source, error))
        return false;
    struct scanner scanner = {
        .source = source, .error = error, .at = buffer_text(&source->text), .line = 1};
    while (*scanner.at)
        if (!scan_token(&scanner))
            return false;
    return !(scanner.list_line || scanner.section_line) || refuse_unclosed(&scanner);
}

void source_free(struct source *source)
{
    for (size_t i = 0; i < source->keys.count; i++)
        free(source->keys.items[i]);
    free(source->keys.items);
    free(source->section_lines.items);
    buffer_free(&source->text);
}
