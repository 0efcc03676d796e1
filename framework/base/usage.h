/* What every program's command line has in common. */
#ifndef BASE_USAGE_H
#define BASE_USAGE_H

#include "base/log.h"

/* Exits for getopt's 'h' (--help), 'V' (--version) and '?'. Returns for any other option. */
void exit_for_common_option(int option, const char *usage);
_Noreturn void exit_for_usage(const char *format, ...) PRINTF_LIKE(1);

#endif
