#include "words.h"

#include "base/buffer.h"

void words_add(word_list *words, const char *word)
{
    pp_append(*words, pp_duplicate_text(word));
}

void words_free(word_list *words)
{
    for (size_t i = 0; i < words->count; i++)
        free(words->items[i]);
    free(words->items);
    *words = (word_list){0};
}

bool words_hold(const word_list *words, const char *word)
{
    for (size_t i = 0; i < words->count; i++)
        if (!strcmp(words->items[i], word))
            return true;
    return false;
}

bool words_are_equal(const word_list *a, const word_list *b)
{
    bool equal = a->count == b->count;

    for (size_t i = 0; equal && i < a->count; i++)
        equal = !strcmp(a->items[i], b->items[i]);
    return equal;
}

char *words_join(const word_list *words, const char *separator)
{
    struct buffer text = {0};

    for (size_t i = 0; i < words->count; i++)
        buffer_printf(&text, "%s%s", i ? separator : "", words->items[i]);
    return buffer_text(&text);
}
