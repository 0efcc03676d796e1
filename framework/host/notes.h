/* What modules have to say about one switch or link: a value for each module and key. */
#ifndef HOST_NOTES_H
#define HOST_NOTES_H

#include <periplus/host.h>
#include <periplus/memory.h>

#include <jansson.h>

struct note {
    struct pp_module *self;
    char key[32];
    json_t *value;
};

typedef PP_ARRAY(struct note) note_list;

/* Takes over `value`. NULL removes the note. */
void notes_set(note_list *notes, struct pp_module *self, const char *key, json_t *value);
/* Removes one module's notes, or with NULL everyone's. */
void notes_release(note_list *notes, struct pp_module *self);

/* A JSON string of any text, or NULL of NULL. */
json_t *json_safe_text(const char *text);

#endif
