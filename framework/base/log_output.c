#include "base/log_output.h"

#include "base/buffer.h"

#include <periplus/memory.h>

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <syslog.h>
#include <unistd.h>

enum {
    /* The lines of a few thousand switches that join at once. */
    BACKLOG_LIMIT = 256 << 10,
    LAST_FLUSH_MS = 200,
};

static struct {
    bool never_blocks, is_socket, is_journal;
    int fd;
    const char *program;
    struct buffer backlog;
    uint64_t dropped, reported;
} output = {.fd = STDERR_FILENO};

/* systemd names the stream that it has set up. A child may inherit the name and not the stream. */
static bool goes_to_journal(void)
{
    const char *named = getenv("JOURNAL_STREAM");
    struct stat status;
    char actual[48];

    if (!named || fstat(STDERR_FILENO, &status))
        return false;
    snprintf(actual, sizeof actual, "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return !strcmp(named, actual);
}

/* The journal reads a line's priority from its start, and adds the program's name itself. */
static void put_prefix(struct buffer *out, enum pp_log_level level)
{
    static const int priorities[] = {[PP_LOG_ERROR] = LOG_ERR,
                                     [PP_LOG_WARNING] = LOG_WARNING,
                                     [PP_LOG_INFO] = LOG_INFO,
                                     [PP_LOG_DEBUG] = LOG_DEBUG};

    if (goes_to_journal())
        buffer_printf(out, "<%d>", level <= PP_LOG_DEBUG ? priorities[level] : LOG_DEBUG);
    else
        buffer_printf(out, "%s: ", output.program);
}

static bool has_room(int timeout_ms)
{
    struct pollfd wanted = {.fd = output.fd, .events = POLLOUT};

    return poll(&wanted, 1, timeout_ms) == 1 && wanted.revents == POLLOUT;
}

/* A pipe that has any room takes PIPE_BUF bytes without blocking. */
static void write_backlog(int timeout_ms)
{
    size_t done = 0;

    while (done < output.backlog.length && has_room(timeout_ms)) {
        const uint8_t *next = output.backlog.data + done;
        size_t left = output.backlog.length - done;
        size_t length = left < PIPE_BUF ? left : PIPE_BUF;
        ssize_t written = output.is_socket ? send(output.fd, next, length, MSG_DONTWAIT)
                                           : write(output.fd, next, length);
        if (written <= 0)
            break;
        done += (size_t)written;
    }
    buffer_drop_front(&output.backlog, done);
}

bool log_flush(void)
{
    write_backlog(0);
    if (output.dropped > output.reported && output.backlog.length < BACKLOG_LIMIT / 2) {
        put_prefix(&output.backlog, PP_LOG_WARNING);
        buffer_printf(&output.backlog,
                      "warning: %" PRIu64 " lines were dropped here, because the log was not "
                      "being read\n",
                      output.dropped - output.reported);
        output.reported = output.dropped;
        write_backlog(0);
    }
    return output.backlog.length > 0;
}

void log_output_line(const char *program, enum pp_log_level level, const char *line)
{
    output.program = program;
    if (log_flush() &&
        (output.dropped > output.reported || output.backlog.length >= BACKLOG_LIMIT)) {
        output.dropped++;
        return;
    }
    put_prefix(&output.backlog, level);
    buffer_printf(&output.backlog, "%s\n", line);
    if (output.never_blocks) {
        write_backlog(0);
        return;
    }
    fputs(buffer_text(&output.backlog), stderr);
    buffer_free(&output.backlog);
}

void log_last_words(const char *line)
{
    const char *name = output.program ? output.program : program_invocation_short_name;
    const char *texts[] = {output.is_journal ? "<3>" : name, output.is_journal ? "" : ": ", line};
    struct iovec parts[PP_COUNT(texts)];

    for (size_t i = 0; i < PP_COUNT(texts); i++)
        parts[i] = (struct iovec){(void *)texts[i], strlen(texts[i])};
    if (has_room(LAST_FLUSH_MS) && writev(output.fd, parts, PP_COUNT(parts)) < 0)
        output.dropped++;
}

static void flush_at_exit(void)
{
    write_backlog(LAST_FLUSH_MS);
}

/* O_NONBLOCK on standard error itself would also change it for the shell that shares it. So a
 * terminal or a pipe is opened a second time, where that is allowed. */
void log_never_block(void)
{
    struct stat status = {0};

    signal(SIGPIPE, SIG_IGN);
    fstat(STDERR_FILENO, &status);
    output.never_blocks = true;
    output.is_journal = goes_to_journal();
    output.is_socket = S_ISSOCK(status.st_mode);
    if (S_ISFIFO(status.st_mode) || S_ISCHR(status.st_mode)) {
        int own = open("/proc/self/fd/2", O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
        output.fd = own >= 0 ? own : STDERR_FILENO;
    }
    atexit(flush_at_exit);
}

uint64_t log_lines_dropped(void)
{
    return output.dropped;
}
