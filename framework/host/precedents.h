/* Which modules' flows each release of a switch's software has taken.
 *
 * A module's first flows in a session may use what the switch lacks, so they wait a round trip for
 * errors before they are committed. That is needless where the same software has taken them. */
#ifndef HOST_PRECEDENTS_H
#define HOST_PRECEDENTS_H

#include <stdbool.h>
#include <stdint.h>

/* `software` is a digest, or 0 if the switch did not say. A module is known by its cookie. */
bool precedents_have(uint64_t software, uint64_t module);
void precedents_add(uint64_t software, uint64_t module);
void precedents_forget(uint64_t module);
void precedents_clear(void);

#endif
