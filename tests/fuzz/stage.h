/* The whole daemon in the fuzzer's own process, with socket pairs for its connections. Each input
 * meets a fresh one that manages a root and one more switch. */
#ifndef FUZZ_STAGE_H
#define FUZZ_STAGE_H

#include "daemon/listener.h"
#include "fuzz.h"

#define ANYCAST UINT32_C(0x0a4dfffe)
#define NEIGHBOUR UINT32_C(0x0a4d0101)
#define NEWCOMER UINT32_C(0x0a4d0102)

void stage_begin(void);

/* Checks that both switches still have their sessions. */
void stage_end(void);

/* The far end of a new connection. */
int stage_connect(void (*accept)(int fd, struct peer peer), uint32_t address);

/* An OpenFlow connection that has finished its handshake, and that confirms bundles. */
int stage_join(uint32_t address);

/* In pieces of the given size, unless that is 0. The daemon runs after each. */
void stage_send(int fd, const void *bytes, size_t length, size_t piece);

#endif
