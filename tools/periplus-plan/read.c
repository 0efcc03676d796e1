#include "read.h"

#include <errno.h>
#include <iconv.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

static bool load(const char *path, struct buffer *bytes, struct error *error)
{
    FILE *file = strcmp(path, "-") ? fopen(path, "re") : stdin;
    if (!file)
        return failure(error, "cannot open it: %s", strerror(errno));
    size_t limit = (size_t)MAX_FILE_MB << 20;
    int cause = buffer_take_file(bytes, file, limit);
    if (cause)
        return failure(error, "cannot read it: %s", strerror(cause));
    return bytes->length <= limit ||
           failure(error, "it is larger than %d MB, which is the limit", MAX_FILE_MB);
}

/* Leaves the text alone if it is not valid in that encoding. */
static bool transcode(struct buffer *text, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    struct buffer result = {0};
    char *in = buffer_text(text);
    size_t in_left = text->length;
    size_t out_left = 3 * text->length + 1;
    char *out = (char *)buffer_zeros(&result, out_left);
    bool valid = iconv(converter, &in, &in_left, &out, &out_left) != (size_t)-1;
    iconv_close(converter);
    result.length -= out_left;
    buffer_free(valid ? text : &result);
    if (valid)
        *text = result;
    return valid;
}

/* By its byte-order mark, or by the zeros that go with an ASCII character. NULL for bytes. */
static const char *wide_encoding(const struct buffer *text)
{
    const uint8_t *start = text->data;
    if (text->length >= 4 &&
        (!memcmp(start, "\xff\xfe\0\0", 4) || !memcmp(start, "\0\0\xfe\xff", 4)))
        return "UTF-32";
    if (text->length < 2)
        return NULL;
    if (!memcmp(start, "\xff\xfe", 2) || (start[0] && !start[1]))
        return "UTF-16LE";
    return !memcmp(start, "\xfe\xff", 2) || (!start[0] && start[1]) ? "UTF-16BE" : NULL;
}

static char *content_of(struct buffer *text)
{
    char *start = buffer_text(text);
    while (!strncmp(start, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)))
        start += strlen(BYTE_ORDER_MARK);
    return start;
}

static char first_character(const char *text)
{
    return text[strspn(text, SPACE)];
}

static bool decode(const char *path, struct buffer *text, struct reading *reading)
{
    const char *wide = wide_encoding(text);
    reading->transcoded = wide && transcode(text, wide);
    if (strlen(buffer_text(text)) != text->length)
        return failure(reading->error,
                       "it is not text; unpack it, or export it as CSV, GraphML, GML or JSON");
    if (first_character(content_of(text)) != '<' && !transcode(text, "UTF-8")) {
        if (!transcode(text, "WINDOWS-1252") && !transcode(text, "ISO-8859-1"))
            return failure(reading->error, "it is not UTF-8; save it as UTF-8");
        log_warning(
            "%s is not UTF-8, and is read as Windows-1252; if names look wrong, save it as UTF-8",
            path);
    }
    reading->text = content_of(text);
    return true;
}

static bool read_format(struct reading *reading)
{
    char first = first_character(reading->text);
    bool is_json = first == '{' || first == '[';
    bool is_gml = looks_like_gml(reading->text);

    return (first == '<' ? read_graphml
            : is_json    ? read_node_link
            : is_gml     ? read_gml
                         : read_edge_list)(reading);
}

bool read_network(const char *path, struct network *network, struct error *error)
{
    struct buffer text = {0};
    struct reading reading = {network, .error = error};
    bool read = load(path, &text, error) && decode(path, &text, &reading) && read_format(&reading);
    buffer_free(&text);
    if (!read && reading.line)
        return failure(error, "%s:%ld: %s", path, reading.line, error->text);
    if (!read || !network_finish(network, error))
        return failure(error, "%s: %s", path, error->text);
    if (reading.directed)
        log_warning("%s is directed; each edge is taken for a link that carries both ways", path);
    return true;
}
