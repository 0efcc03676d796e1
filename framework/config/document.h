/* What the configuration files say, and where, before anyone asks what it means. */
#ifndef CONFIG_DOCUMENT_H
#define CONFIG_DOCUMENT_H

#include "base/log.h"

#include <periplus/memory.h>

struct place {
    const char *file;
    int line;
};

/* failure(), with the file and line in front. */
#define failure_at(error, place, format, ...) \
    failure(error, "%s:%d: " format, (place).file, (place).line, ##__VA_ARGS__)

/* One value of a key. A list has one entry for each item. */
struct assignment {
    char *key, *value;
    struct place place;
};

struct section {
    char *kind, *title; /* NULL at the top level; the kind serves a section that takes no title */
    struct place place;
    PP_ARRAY(struct assignment) entries;
    PP_ARRAY(struct section) nested;
};

struct document_file {
    char *path;
    char *text; /* with its comments blanked; it parses to the same again */
};

struct document {
    struct section top;
    PP_ARRAY(struct section) sections;
    PP_ARRAY(struct document_file) files;
};

/* Reads a file, or a directory's *.conf in name order. The document needs freeing whatever the
 * result. */
bool document_read(struct document *document, const char *path, struct error *error);
/* Likewise, of text that errors call `name`. */
bool document_parse(struct document *document, const char *name, const char *text,
                    struct error *error);
/* Adds one more file to a document, which may be zeroed. With `text` NULL it reads the path. */
bool document_add(struct document *document, const char *path, const char *text,
                  struct error *error);
void document_free(struct document *document);

/* A relative path is taken from the file that names it, not from where the program runs. The
 * caller frees the result. */
char *path_beside(const char *file, const char *path);

#endif
