#include "base/log.h"

#include "base/log_output.h"
#include "base/text.h"

#include <stdio.h>

static const char *program_name = "periplus";
static enum pp_log_level most_verbose = PP_LOG_INFO;
static void (*diverted)(const char *line);

void log_setup(const char *program, enum pp_log_level threshold)
{
    program_name = program;
    most_verbose = threshold;
}

void log_divert(void (*sink)(const char *line))
{
    diverted = sink;
}

void log_write(enum pp_log_level level, const char *source, const char *format, va_list arguments)
{
    if (level > most_verbose)
        return;
    const char *label = level == PP_LOG_ERROR     ? "error: "
                        : level == PP_LOG_WARNING ? "warning: "
                                                  : "";
    char line[2048];
    int used =
        snprintf(line, sizeof line, "%s%.64s%s", label, source ? source : "", source ? ": " : "");
    vsnprintf(line + used, sizeof line - (size_t)used, format, arguments);
    text_sanitize(line);
    if (diverted)
        diverted(line);
    else
        log_output_line(program_name, level, line);
}

void log_line(enum pp_log_level level, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_write(level, NULL, format, arguments);
    va_end(arguments);
}

void error_set(struct error *error, const char *format, ...)
{
    /* Through a copy, so that a caller may wrap the text that is already there. */
    struct error wrapped;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(wrapped.text, sizeof wrapped.text, format, arguments);
    va_end(arguments);
    *error = wrapped;
}
