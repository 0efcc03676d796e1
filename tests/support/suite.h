/* Tests register themselves, so that none can be written and then left out of its suite.
 * Each file is one Check suite: CK_RUN_SUITE=config runs config.c, and CK_RUN_CASE one test. */
#ifndef SUPPORT_SUITE_H
#define SUPPORT_SUITE_H

#include <check.h>
#include <string.h>

void suite_register(const char *file, const TTest *const *test, int runs);

/* Has the function run at the end of this test, if it gets there. It may assert. */
void suite_defer(void (*function)(void));

/* Runs the body for each `_i` below `runs`, each time in a process of its own. */
#define TEST_EACH(name, runs)                                      \
    static const TTest *name;                                      \
    __attribute__((constructor)) static void register_##name(void) \
    {                                                              \
        suite_register(__FILE__, &(name), (int)(runs));            \
    }                                                              \
    START_TEST(name)

#define TEST(name) TEST_EACH(name, 1)

#define assert_contains(text, part)                                                   \
    do {                                                                              \
        const char *whole_ = (text);                                                  \
        const char *part_ = (part);                                                   \
        ck_assert_msg(strstr(whole_, part_), "no \"%s\" in: %.3000s", part_, whole_); \
    } while (0)

/* A summary of failures shows only a message's first line, so that one quotes the culprit. */
#define assert_lacks(text, part)                                                                  \
    do {                                                                                          \
        const char *whole_ = (text);                                                              \
        const char *found_ = strstr(whole_, part);                                                \
        ck_assert_msg(!found_, "unwanted: %.*s\nin: %.3000s", (int)strcspn(found_, "\n"), found_, \
                      whole_);                                                                    \
    } while (0)

#endif
