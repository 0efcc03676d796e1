/* Lines on standard error. */
#ifndef BASE_LOG_H
#define BASE_LOG_H

#include <periplus/host.h>

#include <stdarg.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* Lines begin with the program's name. Levels past `threshold` are left out. */
void log_setup(const char *program, enum pp_log_level threshold);
/* Sends finished lines somewhere other than standard error. */
void log_divert(void (*sink)(const char *line));

/* `source` names a module, or is NULL. */
void log_write(enum pp_log_level level, const char *source, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));
void log_line(enum pp_log_level level, const char *format, ...) PRINTF_LIKE(2);

#define log_error(...) log_line(PP_LOG_ERROR, __VA_ARGS__)
#define log_warning(...) log_line(PP_LOG_WARNING, __VA_ARGS__)
#define log_info(...) log_line(PP_LOG_INFO, __VA_ARGS__)
#define log_debug(...) log_line(PP_LOG_DEBUG, __VA_ARGS__)

/* Why something failed, for the caller to report. */
struct error {
    char text[768];
};

/* Always returns false, for `return failure(error, ...)`. */
#define failure(error, ...) (error_set(error, __VA_ARGS__), false)
void error_set(struct error *error, const char *format, ...) PRINTF_LIKE(2);

#endif
