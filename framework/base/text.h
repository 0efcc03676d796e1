/* Text that comes from outside. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Replaces control characters and invalid UTF-8 with '?', so that text is safe in a log line, on a
 * terminal and in JSON. */
void text_sanitize(char *text);
/* Copies a field that need not end in NUL, cuts it to fit, and sanitizes it. */
void text_copy(char *to, size_t size, const void *from, size_t length);

/* A whole decimal number within bounds. */
bool text_to_int(const char *text, int64_t min, int64_t max, int64_t *value);
/* ADDRESS/LENGTH. */
bool text_to_prefix(const char *text, uint32_t *address, uint32_t *length);

#define TEXT_HASH_START UINT64_C(0xcbf29ce484222325)
/* FNV-1a. Its results are stored in switches, so it must never change. */
uint64_t text_hash(uint64_t hash, const void *bytes, size_t length);

#endif
