/* A list of strings that owns them. It starts zeroed. */
#ifndef SWITCH_WORDS_H
#define SWITCH_WORDS_H

#include <periplus/memory.h>

#include <stdbool.h>

typedef PP_ARRAY(char *) word_list;

void words_add(word_list *words, const char *word);
void words_free(word_list *words);
bool words_hold(const word_list *words, const char *word);
bool words_are_equal(const word_list *a, const word_list *b);
/* The caller frees it. */
char *words_join(const word_list *words, const char *separator);

#endif
