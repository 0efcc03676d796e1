/* A growable run of bytes, for messages and text. It starts zeroed. */
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include "base/log.h"

#include <stdio.h>

struct buffer {
    uint8_t *data;
    size_t length, capacity;
};

void buffer_free(struct buffer *buffer);
/* Each adds to the end. Numbers are big-endian. */
uint8_t *buffer_zeros(struct buffer *buffer, size_t length);
void buffer_bytes(struct buffer *buffer, const void *bytes, size_t length);
void buffer_number(struct buffer *buffer, uint64_t value, size_t bytes);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
/* Reads the file to its end, or until the buffer is longer than `limit`, and closes it. Returns 0
 * or the number of an error. */
int buffer_take_file(struct buffer *buffer, FILE *file, size_t limit);
/* Adds zeros until what was written since `start` is a multiple of 8 bytes. */
void buffer_align(struct buffer *buffer, size_t start);
/* Writes, as 16 bits at offset `at`, how much was written since `start`. */
void buffer_patch_length(struct buffer *buffer, size_t at, size_t start);
void buffer_drop_front(struct buffer *buffer, size_t length);
/* The contents as a string, valid until the next change. */
char *buffer_text(struct buffer *buffer);

#endif
