/* One configuration file, made fit for libconfuse.
 *
 * libconfuse 3.3 miscounts lines after a comment, takes the end of the file for a closing brace,
 * and must know every key before it starts, while ours depend on the modules that the file names.
 * So a first pass blanks comments, checks braces and quotes, and notes the keys. */
#ifndef CONFIG_SOURCE_H
#define CONFIG_SOURCE_H

#include "base/buffer.h"

#include <periplus/memory.h>

struct source {
    const char *path;
    struct buffer text;
    PP_ARRAY(char *) keys;
    PP_ARRAY(int) section_lines; /* where each section opens, in order */
    PP_ARRAY(char *) nested_kinds;
    PP_ARRAY(int) nested_lines;
};

/* Those that stand at the top level. */
struct section_kind {
    const char *name;
    bool titled;
};
extern const struct section_kind section_kinds[5];
bool is_section_kind(const char *word);

/* Reads the file, or `text` in its place. The source needs freeing whatever the result. */
bool source_read(struct source *source, const char *path, const char *text, struct error *error);
void source_free(struct source *source);

#endif
