#include "base/buffer.h"

#include <periplus/memory.h>
#include <periplus/packet.h>

#include <errno.h>

void buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}

/* Keeps one byte spare, for the NUL of buffer_text(). It is apart so that extend() is inlined. */
__attribute__((noinline)) static void grow(struct buffer *buffer, size_t length)
{
    buffer->data = pp_reserve(buffer->data, &buffer->capacity, buffer->length + length + 1, 1);
}

static uint8_t *extend(struct buffer *buffer, size_t length)
{
    if (buffer->length + length >= buffer->capacity)
        grow(buffer, length);
    buffer->length += length;
    return buffer->data + buffer->length - length;
}

uint8_t *buffer_zeros(struct buffer *buffer, size_t length)
{
    return memset(extend(buffer, length), 0, length);
}

void buffer_bytes(struct buffer *buffer, const void *bytes, size_t length)
{
    if (length)
        memcpy(extend(buffer, length), bytes, length);
}

void buffer_number(struct buffer *buffer, uint64_t value, size_t bytes)
{
    pp_write(extend(buffer, bytes), value, bytes);
}

/* Most texts are short, and are then formatted only once. */
void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    char short_text[128];
    va_list arguments;

    va_start(arguments, format);
    int length = vsnprintf(short_text, sizeof short_text, format, arguments);
    va_end(arguments);
    if (length <= 0)
        return;
    if ((size_t)length < sizeof short_text) {
        buffer_bytes(buffer, short_text, (size_t)length);
        return;
    }
    va_start(arguments, format);
    vsnprintf((char *)extend(buffer, (size_t)length), (size_t)length + 1, format, arguments);
    va_end(arguments);
}

int buffer_take_file(struct buffer *buffer, FILE *file, size_t limit)
{
    char block[1 << 16];

    for (size_t length; buffer->length <= limit && (length = fread(block, 1, sizeof block, file));)
        buffer_bytes(buffer, block, length);
    int cause = ferror(file) ? errno : 0;
    fclose(file);
    return cause;
}

void buffer_align(struct buffer *buffer, size_t start)
{
    buffer_zeros(buffer, (8 - (buffer->length - start) % 8) % 8);
}

void buffer_patch_length(struct buffer *buffer, size_t at, size_t start)
{
    pp_write(buffer->data + at, buffer->length - start, 2);
}

void buffer_drop_front(struct buffer *buffer, size_t length)
{
    if (!length)
        return;
    buffer->length -= length;
    memmove(buffer->data, buffer->data + length, buffer->length);
}

char *buffer_text(struct buffer *buffer)
{
    *extend(buffer, 0) = '\0';
    return (char *)buffer->data;
}
