/* Authorities made by the real periplus-pki, each in a directory of the test's own. */
#ifndef SUPPORT_PKI_H
#define SUPPORT_PKI_H

#include "support/process.h"

#define run_pki(...) run(built("bin/periplus-pki"), __VA_ARGS__)

/* The output of a command that must succeed. */
char *pki_output(struct outcome outcome);
#define pki(...) pki_output(run_pki(__VA_ARGS__))

/* The tls section for the authority in this directory. */
char *tls_section(const char *directory);

#endif
