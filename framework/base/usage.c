#include "base/usage.h"

#include "base/product.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

_Noreturn static void point_to_help(void)
{
    fprintf(stderr, "Try '%s --help'.\n", program_invocation_short_name);
    exit(EXIT_USAGE);
}

void exit_for_common_option(int option, const char *usage)
{
    if (option == '?')
        point_to_help();
    if (option == 'h')
        fputs(usage, stdout);
    else if (option == 'V')
        printf("%s %s\n", program_invocation_short_name, PERIPLUS_VERSION);
    else
        return;
    exit(EXIT_SUCCESS);
}

void exit_for_usage(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_write(PP_LOG_ERROR, NULL, format, arguments);
    va_end(arguments);
    point_to_help();
}
