#include "config/document.h"

#include "config/source.h"

#include <confuse.h>
#include <dirent.h>
#include <errno.h>

static const struct {
    const char *name;
    int flags;
} section_kinds[] = {
    {"module", CFGF_TITLE}, {"link", CFGF_TITLE}, {"switch", CFGF_TITLE}, {"tls"}, {"limits"}};

/* libconfuse passes no context to its callbacks. */
static struct parse {
    struct document *document;
    const struct source *source;
    struct section open;
    size_t sections_closed;
    struct error *error;
} parse;

static void section_free(struct section *section)
{
    for (size_t i = 0; i < section->entries.count; i++) {
        free(section->entries.items[i].key);
        free(section->entries.items[i].value);
    }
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
    struct section *section = strcmp(cfg_name(cfg), "root") ? &parse.open : &parse.document->top;
    pp_append(section->entries, (struct assignment){pp_duplicate_text(option->name),
                                                    pp_duplicate_text(value),
                                                    {parse.source->path, cfg->line}});
    *(const char **)result = value;
    return 0;
}

static bool check_unique(const struct section *section, bool titled)
{
    for (size_t i = 0; i < parse.document->sections.count; i++) {
        const struct section *first = &parse.document->sections.items[i];
        if (!strcmp(first->kind, section->kind) && !strcmp(first->title, section->title))
            return failure_at(parse.error, section->place,
                              "%s%s%s already has a section, at %s:%d; keep one of them",
                              section->kind, titled ? " " : "", titled ? section->title : "",
                              first->place.file, first->place.line);
    }
    return true;
}

static int on_section_closed(cfg_t *cfg, cfg_opt_t *option)
{
    size_t index = parse.sections_closed++;
    bool noted = index < parse.source->section_lines.count;
    const char *title = cfg_title(cfg_opt_getnsec(option, 0));

    parse.open.kind = pp_duplicate_text(option->name);
    parse.open.title = pp_duplicate_text(title ? title : option->name);
    parse.open.place = (struct place){parse.source->path,
                                      noted ? parse.source->section_lines.items[index] : cfg->line};
    if (!check_unique(&parse.open, title))
        return -1;
    pp_append(parse.document->sections, parse.open);
    parse.open = (struct section){0};
    /* Left in place, it would be merged with a later section of the same title. */
    return cfg_opt_rmnsec(option, 0);
}

static bool is_section_kind(const char *word)
{
    for (size_t i = 0; i < PP_COUNT(section_kinds); i++)
        if (!strcmp(section_kinds[i].name, word))
            return true;
    return false;
}

/* Every key that the file uses, as a list of text, with room for `spare` options in front. */
static cfg_opt_t *options_for(const struct source *source, size_t spare)
{
    cfg_opt_t *options = pp_allocate(spare + source->keys.count + 1, sizeof *options);
    cfg_opt_t *next = options + spare;
    for (size_t i = 0; i < source->keys.count; i++) {
        const char *key = source->keys.items[i];
        /* libconfuse complains on standard error of a name that it is given twice. */
        if (!spare || !is_section_kind(key))
            *next++ = (cfg_opt_t)CFG_STR_LIST_CB(key, NULL, CFGF_NODEFAULT, on_value);
    }
    return options;
}

static bool parse_source(struct document *document, struct source *source, struct error *error)
{
    cfg_opt_t *inner = options_for(source, 0);
    cfg_opt_t *outer = options_for(source, PP_COUNT(section_kinds));
    for (size_t i = 0; i < PP_COUNT(section_kinds); i++) {
        outer[i] =
            (cfg_opt_t)CFG_SEC(section_kinds[i].name, inner, CFGF_MULTI | section_kinds[i].flags);
        outer[i].validcb = on_section_closed;
    }
    parse = (struct parse){.document = document, .source = source, .error = error};
    error_set(error, "%s:1: the file cannot be parsed; check its syntax", source->path);
    cfg_t *cfg = pp_allocated(cfg_init(outer, CFGF_NONE));
    cfg_set_error_function(cfg, on_error);
    bool parsed = cfg_parse_buf(cfg, buffer_text(&source->text)) == CFG_SUCCESS;
    cfg_free(cfg);
    section_free(&parse.open);
    parse = (struct parse){0};
    free(outer);
    free(inner);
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
