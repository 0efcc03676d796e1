#include "config/document.h"

#include "config/source.h"

#include <confuse.h>
#include <dirent.h>
#include <errno.h>

/* libconfuse passes no context to its callbacks. */
static struct parse {
    struct document *document;
    const struct source *source;
    struct section open, nested;
    size_t sections_closed, nested_closed;
    struct error *error;
} parse;

static void section_free(struct section *section)
{
    for (size_t i = 0; i < section->entries.count; i++) {
        free(section->entries.items[i].key);
        free(section->entries.items[i].value);
    }
    for (size_t i = 0; i < section->nested.count; i++)
        section_free(&section->nested.items[i]);
    free(section->nested.items);
    free(section->entries.items);
    free(section->kind);
    free(section->title);
    *section = (struct section){0};
}

__attribute__((format(printf, 2, 0))) static void on_error(cfg_t *cfg, const char *format,
                                                           va_list arguments)
{
    struct place place = {parse.source->path, cfg->line};
    char cause[200];
    vsnprintf(cause, sizeof cause, format, arguments);
    /* Every key is known to libconfuse, so a word that it does not know has no = after it. */
    static const char unknown[] = "no such option ";
    bool stray = !strncmp(cause, unknown, strlen(unknown));
    (void)failure_at(parse.error, place,
                     "%s%s; write KEY = VALUE, KEY = {\"A\", \"B\"} or module NAME { ... }",
                     stray ? cause + strlen(unknown) : cause,
                     stray ? " is not a kind of section, and has no = after it" : "");
}

static int on_value(cfg_t *cfg, cfg_opt_t *option, const char *value, void *result)
{
    struct section *section = !strcmp(cfg_name(cfg), "root")   ? &parse.document->top
                              : is_section_kind(cfg_name(cfg)) ? &parse.open
                                                               : &parse.nested;
    pp_append(section->entries, (struct assignment){pp_duplicate_text(option->name),
                                                    pp_duplicate_text(value),
                                                    {parse.source->path, cfg->line}});
    *(const char **)result = value;
    return 0;
}

static bool check_unique(const struct section *section, bool titled, const struct section *earlier,
                         size_t count)
{
    for (const struct section *first = earlier; count--; first++)
        if (!strcmp(first->title, section->title) && !strcmp(first->kind, section->kind))
            return failure_at(parse.error, section->place,
                              "%s%s%s already has a section, at %s:%d; keep one of them",
                              section->kind, titled ? " " : "", titled ? section->title : "",
                              first->place.file, first->place.line);
    return true;
}

static bool close_section(bool titled)
{
    size_t index = parse.sections_closed++;

    if (index < parse.source->section_lines.count)
        parse.open.place.line = parse.source->section_lines.items[index];
    if (!check_unique(&parse.open, titled, parse.document->sections.items,
                      parse.document->sections.count))
        return false;
    pp_append(parse.document->sections, parse.open);
    return true;
}

static bool close_nested(void)
{
    size_t index = parse.nested_closed++;

    if (index < parse.source->nested_lines.count)
        parse.nested.place.line = parse.source->nested_lines.items[index];
    if (!check_unique(&parse.nested, true, parse.open.nested.items, parse.open.nested.count))
        return false;
    pp_append(parse.open.nested, parse.nested);
    return true;
}

static int on_section_closed(cfg_t *cfg, cfg_opt_t *option)
{
    struct section *section = is_section_kind(option->name) ? &parse.open : &parse.nested;
    const char *title = cfg_title(cfg_opt_getnsec(option, 0));

    section->kind = pp_duplicate_text(option->name);
    section->title = pp_duplicate_text(title ? title : option->name);
    section->place = (struct place){parse.source->path, cfg->line};
    if (!(section == &parse.open ? close_section(title) : close_nested()))
        return -1;
    *section = (struct section){0};
    /* Left in place, it would be merged with a later section of the same title. */
    return cfg_opt_rmnsec(option, 0);
}

static bool is_nested_kind(const struct source *source, const char *word)
{
    for (size_t i = 0; i < source->nested_kinds.count; i++)
        if (!strcmp(source->nested_kinds.items[i], word))
            return true;
    return false;
}

enum level {
    TOP,
    SECTION,
    NESTED,
};

/* Every key that the file uses, as a list of text, with room for `spare` options in front. */
static cfg_opt_t *options_for(const struct source *source, enum level level, size_t spare)
{
    cfg_opt_t *options = pp_allocate(spare + source->keys.count + 1, sizeof *options);
    cfg_opt_t *next = options + spare;
    for (size_t i = 0; i < source->keys.count; i++) {
        const char *key = source->keys.items[i];
        /* libconfuse complains on standard error of a name that it is given twice. */
        if (!(level == TOP && is_section_kind(key)) &&
            !(level == SECTION && is_nested_kind(source, key)))
            *next++ = (cfg_opt_t)CFG_STR_LIST_CB(key, NULL, CFGF_NODEFAULT, on_value);
    }
    return options;
}

static cfg_opt_t section_option(const char *kind, bool titled, cfg_opt_t *inside)
{
    cfg_opt_t option = CFG_SEC(kind, inside, CFGF_MULTI | (titled ? CFGF_TITLE : 0));

    option.validcb = on_section_closed;
    return option;
}

static bool parse_source(struct document *document, struct source *source, struct error *error)
{
    cfg_opt_t *nested = options_for(source, NESTED, 0);
    cfg_opt_t *inner = options_for(source, SECTION, source->nested_kinds.count);
    cfg_opt_t *outer = options_for(source, TOP, PP_COUNT(section_kinds));
    for (size_t i = 0; i < source->nested_kinds.count; i++)
        inner[i] = section_option(source->nested_kinds.items[i], true, nested);
    for (size_t i = 0; i < PP_COUNT(section_kinds); i++)
        outer[i] = section_option(section_kinds[i].name, section_kinds[i].titled, inner);
    parse = (struct parse){.document = document, .source = source, .error = error};
    error_set(error, "%s:1: the file cannot be parsed; check its syntax", source->path);
    cfg_t *cfg = pp_allocated(cfg_init(outer, CFGF_NONE));
    cfg_set_error_function(cfg, on_error);
    bool parsed = cfg_parse_buf(cfg, buffer_text(&source->text)) == CFG_SUCCESS;
    cfg_free(cfg);
    section_free(&parse.open);
    section_free(&parse.nested);
    parse = (struct parse){0};
    free(outer);
    free(inner);
    free(nested);
    return parsed;
}

bool document_add(struct document *document, const char *path, const char *text,
                  struct error *error)
{
    struct document_file file = {pp_duplicate_text(path)};
    struct source source;
    bool parsed =
        source_read(&source, file.path, text, error) && parse_source(document, &source, error);

    file.text = pp_duplicate_text(buffer_text(&source.text));
    pp_append(document->files, file);
    source_free(&source);
    return parsed;
}

/* Hidden files are editors' locks and backups. */
static int is_configuration(const struct dirent *entry)
{
    const char *suffix = strrchr(entry->d_name, '.');
    return entry->d_name[0] != '.' && suffix && !strcmp(suffix, ".conf");
}

bool document_read(struct document *document, const char *path, struct error *error)
{
    struct dirent **names;
    *document = (struct document){0};
    int count = scandir(path, &names, is_configuration, alphasort);
    if (count < 0)
        return errno == ENOTDIR
                   ? document_add(document, path, NULL, error)
                   : failure(error,
                             "cannot open %s: %s; give -c a file or a directory of *.conf files",
                             path, strerror(errno));
    bool parsed = count > 0 ||
                  failure(error, "%s holds no *.conf file; add one, or give -c another path", path);
    for (int i = 0; i < count; i++) {
        struct buffer file = {0};
        buffer_printf(&file, "%s%s%s", path, path[strlen(path) - 1] == '/' ? "" : "/",
                      names[i]->d_name);
        parsed = parsed && document_add(document, buffer_text(&file), NULL, error);
        buffer_free(&file);
        free(names[i]);
    }
    free(names);
    return parsed;
}

bool document_parse(struct document *document, const char *name, const char *text,
                    struct error *error)
{
    *document = (struct document){0};
    return document_add(document, name, text, error);
}

void document_free(struct document *document)
{
    section_free(&document->top);
    for (size_t i = 0; i < document->sections.count; i++)
        section_free(&document->sections.items[i]);
    free(document->sections.items);
    for (size_t i = 0; i < document->files.count; i++) {
        free(document->files.items[i].path);
        free(document->files.items[i].text);
    }
    free(document->files.items);
    *document = (struct document){0};
}

char *path_beside(const char *file, const char *path)
{
    struct buffer whole = {0};
    const char *slash = strrchr(file, '/');

    if (*path != '/' && slash)
        buffer_bytes(&whole, file, (size_t)(slash + 1 - file));
    buffer_printf(&whole, "%s", path);
    return buffer_text(&whole);
}
