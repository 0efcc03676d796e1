#include "base/text.h"

#include <periplus/packet.h>

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* The length of the printable UTF-8 character at `text`, or 0 if there is none. */
static size_t printable_length(const unsigned char *text)
{
    /* The lowest code point of each length; for two bytes, the first past the C1 controls. */
    static const uint32_t lowest[] = {[2] = 0xa0, [3] = 0x800, [4] = 0x10000};
    if (text[0] < 0x80)
        return text[0] >= 0x20 && text[0] != 0x7f;
    if (text[0] < 0xc0 || text[0] >= 0xf8)
        return 0;
    size_t length = text[0] >= 0xf0 ? 4 : text[0] >= 0xe0 ? 3 : 2;
    uint32_t point = text[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        point = point << 6 | (text[i] & 0x3f);
    }
    bool surrogate = point >= 0xd800 && point <= 0xdfff;
    return point >= lowest[length] && point <= 0x10ffff && !surrogate ? length : 0;
}

void text_sanitize(char *text)
{
    while (*text) {
        size_t length = printable_length((const unsigned char *)text);
        if (!length)
            *text++ = '?';
        text += length;
    }
}

void text_copy(char *to, size_t size, const void *from, size_t length)
{
    length = strnlen(from, length < size ? length : size - 1);
    memcpy(to, from, length);
    memset(to + length, 0, size - length);
    text_sanitize(to);
}

bool text_to_int(const char *text, int64_t min, int64_t max, int64_t *value)
{
    char *end;
    errno = 0;
    *value = strtoll(text, &end, 10);
    return !errno && !isspace((unsigned char)*text) && end != text && !*end && *value >= min &&
           *value <= max;
}

bool text_to_prefix(const char *text, uint32_t *address, uint32_t *length)
{
    const char *slash = strchr(text, '/');
    char dotted[sizeof "255.255.255.255"];
    int64_t bits;
    if (!slash || (size_t)(slash - text) >= sizeof dotted || !text_to_int(slash + 1, 1, 32, &bits))
        return false;
    text_copy(dotted, sizeof dotted, text, (size_t)(slash - text));
    *length = (uint32_t)bits;
    return pp_parse_address(dotted, address);
}

uint64_t text_hash(uint64_t hash, const void *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ ((const uint8_t *)bytes)[i]) * UINT64_C(0x100000001b3);
    return hash;
}
