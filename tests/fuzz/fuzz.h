/* What libFuzzer calls. */
#ifndef FUZZ_FUZZ_H
#define FUZZ_FUZZ_H

#include "base/log.h"

int LLVMFuzzerInitialize(int *count, char ***words);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

#define SITE_CONFIG "tests/fuzz/site.conf"

/* Stops the run, which libFuzzer takes for a finding. */
#define require(condition) ((condition) ? (void)0 : broken(#condition))
_Noreturn void broken(const char *condition);

/* Keeps the modules that are loaded in memory for good, since libFuzzer holds on to their counters.
 */
void pin_modules(void);

/* Drops log lines, once it has checked that each is one line of text. */
void check_log(void);

#endif
