#include "host/notes.h"

#include "base/text.h"

void notes_set(note_list *notes, struct pp_module *self, const char *key, json_t *value)
{
    struct note fresh = {.self = self, .value = value};
    text_copy(fresh.key, sizeof fresh.key, key, strlen(key));
    for (size_t i = 0; i < notes->count; i++) {
        if (notes->items[i].self != self || strcmp(notes->items[i].key, fresh.key) != 0)
            continue;
        json_decref(notes->items[i].value);
        notes->items[i] = fresh;
        if (!value)
            pp_remove_at(*notes, i);
        return;
    }
    if (value)
        pp_append(*notes, fresh);
}

void notes_release(note_list *notes, struct pp_module *self)
{
    for (size_t i = notes->count; i-- > 0;) {
        if (!self || notes->items[i].self == self) {
            json_decref(notes->items[i].value);
            pp_remove_at(*notes, i);
        }
    }
    if (!notes->count) {
        free(notes->items);
        *notes = (note_list){0};
    }
}

json_t *json_safe_text(const char *text)
{
    if (!text)
        return NULL;
    char *copy = pp_duplicate_text(text);
    text_sanitize(copy);
    json_t *string = json_string(copy);
    free(copy);
    return string;
}
