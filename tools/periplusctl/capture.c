#include "capture.h"

#include "base/buffer.h"
#include "frame.h"

#include <ctype.h>
#include <errno.h>
#include <pcap/pcap.h>
#include <pcap/sll.h>
#include <unistd.h>

enum {
    MAX_INPUT_MB = 64
};

static bool read_file(const char *path, struct buffer *input, struct error *error)
{
    FILE *file = strcmp(path, "-") ? fopen(path, "re") : stdin;
    if (!file)
        return failure(error, "cannot open %s: %s", path, strerror(errno));
    int cause = buffer_take_file(input, file, MAX_INPUT_MB << 20);
    if (cause)
        return failure(error, "cannot read %s: %s", path, strerror(cause));
    return input->length <= MAX_INPUT_MB << 20 ||
           failure(error, "%s is larger than %d MB; cut it down with tcpdump -r", path,
                   MAX_INPUT_MB);
}

/* `tcpdump -i any` writes a header of Linux's own in place of Ethernet's. */
static json_t *describe(int link_type, const uint8_t *bytes, size_t length)
{
    struct pp_cursor frame = pp_cursor_over(bytes, length);
    if (link_type == DLT_EN10MB)
        return frame_describe(frame);
    struct pp_cursor header =
        pp_take(&frame, link_type == DLT_LINUX_SLL ? SLL_HDR_LEN : SLL2_HDR_LEN);
    pp_take(&header, link_type == DLT_LINUX_SLL ? SLL_HDR_LEN - 2 : 0);
    return frame_describe_payload((uint16_t)pp_read(&header, 2), frame);
}

/* Closes the capture. */
static bool read_capture(pcap_t *capture, json_t *frames, struct error *error)
{
    struct pcap_pkthdr *header;
    const uint8_t *bytes;
    int type = pcap_datalink(capture);
    bool known = type == DLT_EN10MB || type == DLT_LINUX_SLL || type == DLT_LINUX_SLL2;
    int status = 0;
    while (known && (status = pcap_next_ex(capture, &header, &bytes)) == 1)
        json_array_append_new(frames, describe(type, bytes, header->caplen));
    if (status == PCAP_ERROR)
        log_warning("the capture ends early: %s", pcap_geterr(capture));
    pcap_close(capture);
    return known ||
           failure(error, "the capture is not of Ethernet; capture on one of the switch's links");
}

static void end_frame(struct buffer *frame, json_t *frames)
{
    if (frame->length)
        json_array_append_new(frames, describe(DLT_EN10MB, frame->data, frame->length));
    frame->length = 0;
}

/* False at the first thing that is neither a pair of digits nor a separator. */
static bool read_bytes(const char *text, struct buffer *frame)
{
    for (text += strspn(text, " \t:"); *text; text += 2 + strspn(text + 2, " \t:")) {
        text += strncmp(text, "0x", 2) ? 0 : 2;
        if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]))
            return false;
        buffer_number(frame, strtoul((char[]){text[0], text[1], 0}, NULL, 16), 1);
    }
    return true;
}

/* What tcpdump -xx prints has an offset on each line of bytes, and -XX has text after two spaces.
 */
static bool read_text(char *text, json_t *frames, struct error *error)
{
    struct buffer frame = {0};
    bool is_dump = strstr(text, "0x0000:");
    bool valid = true;
    for (char *line; valid && (line = strtok_r(text, "\r\n", &text));) {
        line += strspn(line, " \t");
        if (is_dump && (strncmp(line, "0x", 2) != 0 || !strchr(line, ':')))
            continue;
        if (is_dump && !strncmp(line, "0x0000:", strlen("0x0000:")))
            end_frame(&frame, frames);
        if (is_dump) {
            line = strchr(line, ':') + 1;
            line += strspn(line, " ");
            if (strstr(line, "  "))
                *strstr(line, "  ") = '\0';
        }
        valid = read_bytes(line, &frame);
    }
    end_frame(&frame, frames);
    buffer_free(&frame);
    return (valid && json_array_size(frames)) ||
           failure(
               error,
               "that is no capture file, no output of tcpdump -xx, and no frame in hexadecimal");
}

static bool read_frames(struct buffer *input, json_t *frames, struct error *error)
{
    char unused[PCAP_ERRBUF_SIZE];
    FILE *file = input->length ? fmemopen(input->data, input->length, "r") : NULL;
    pcap_t *capture = file ? pcap_fopen_offline(file, unused) : NULL;
    if (capture)
        return read_capture(capture, frames, error);
    if (file)
        fclose(file);
    return read_text(buffer_text(input), frames, error);
}

json_t *capture_decode(char **words, size_t count, struct error *error)
{
    struct buffer input = {0};
    json_t *frames = json_array();
    bool is_file =
        !count || (count == 1 && (!access(words[0], F_OK) ||
                                  words[0][strspn(words[0], "0123456789abcdefABCDEFx: \n")]));
    for (size_t i = 0; !is_file && i < count; i++)
        buffer_printf(&input, "%s ", words[i]);
    bool read = (!is_file || read_file(count ? words[0] : "-", &input, error)) &&
                read_frames(&input, frames, error);
    buffer_free(&input);
    if (read)
        return frames;
    json_decref(frames);
    return NULL;
}
