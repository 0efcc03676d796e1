/* A flow's cookie says whose it is and what it holds, so that a table can be reconciled from
 * cookies alone, whatever form the switch gives its flows back in.
 *
 *     63    60 59     52 51        32 31         0
 *     | class |  module |    set     |  content   |      the last three are hashes
 *
 * Among the thousands of sets in a root, some have the same 20 bits. So where a set's name can
 * vary, each of its flows also begins with a note that holds the set's id, a hash of 64 bits.
 */
#ifndef OPENFLOW_COOKIE_H
#define OPENFLOW_COOKIE_H

#include "base/text.h"

#include <string.h>

#define COOKIE_CLASS_MASK UINT64_C(0xf000000000000000)
#define COOKIE_MODULE_MASK UINT64_C(0xfff0000000000000)
#define COOKIE_SET_MASK UINT64_C(0xffffffff00000000)

#define COOKIE_BOOT UINT64_C(0xb000000000000000)
#define COOKIE_LEARNED UINT64_C(0xc000000000000000)
#define COOKIE_DECLARED UINT64_C(0xd000000000000000)

static inline uint64_t cookie_fold(uint64_t hash)
{
    return (hash ^ hash >> 32) & UINT32_MAX;
}

static inline uint64_t cookie_of_module(const char *module)
{
    uint64_t hash = cookie_fold(text_hash(TEXT_HASH_START, module, strlen(module)));
    return COOKIE_DECLARED | (hash & 0xff) << 52;
}

/* A set's note is this, and then its id. */
#define SET_NOTE_PREFIX "ppset1"

static inline uint64_t id_of_set(const char *module, const char *set)
{
    return text_hash(text_hash(TEXT_HASH_START, module, strlen(module) + 1), set, strlen(set));
}

static inline uint64_t cookie_of_set(const char *module, const char *set)
{
    return cookie_of_module(module) | (cookie_fold(id_of_set(module, set)) & 0xfffff) << 32;
}

/* The cookie of the flows that are learned by the flows of `owner`. */
static inline uint64_t cookie_of_learned(uint64_t owner)
{
    return COOKIE_LEARNED | (owner & COOKIE_MODULE_MASK & ~COOKIE_CLASS_MASK);
}

#endif
