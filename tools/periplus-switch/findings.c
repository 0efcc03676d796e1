#include "findings.h"

#include "words.h"

static word_list earlier, present;
static bool expected;

void findings_begin(bool setting_up)
{
    expected = setting_up;
}

void findings_end(void)
{
    words_free(&earlier);
    earlier = present;
    present = (word_list){0};
}

static void note(const char *ending, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

static void note(const char *ending, const char *format, va_list arguments)
{
    struct error line;

    vsnprintf(line.text, sizeof line.text, format, arguments);
    if (!words_hold(&earlier, line.text) && !words_hold(&present, line.text))
        log_warning("%s%s", line.text, ending);
    words_add(&present, line.text);
}

void found_drift(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    if (!expected)
        note("; repairing that", format, arguments);
    va_end(arguments);
}

void found_problem(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    note("", format, arguments);
    va_end(arguments);
}
