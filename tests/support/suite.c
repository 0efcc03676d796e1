#include "support/suite.h"

#include "support/scratch.h"

#include <periplus/memory.h>

#include <stdbool.h>

/* A limit for hangs only. Tests bound their own waits, and say what they were waiting for. */
enum {
    TEST_TIMEOUT_S = 900
};

static PP_ARRAY(struct registered {
    char suite[64];
    const TTest *test;
    int runs;
}) tests;

void suite_register(const char *file, const TTest *const *test, int runs)
{
    struct registered entry = {.test = *test, .runs = runs};
    const char *name = strrchr(file, '/') + 1;
    snprintf(entry.suite, sizeof entry.suite, "%.*s", (int)strcspn(name, "."), name);
    pp_append(tests, entry);
}

static PP_ARRAY(void (*)(void)) deferred;

void suite_defer(void (*function)(void))
{
    pp_append(deferred, function);
}

static void run_deferred(void)
{
    while (deferred.count)
        deferred.items[--deferred.count]();
}

int main(void)
{
    SRunner *runner = srunner_create(NULL);
    Suite *suite = NULL;
    for (size_t i = 0; i < tests.count; i++) {
        const struct registered *entry = &tests.items[i];
        if (i == 0 || strcmp(entry->suite, entry[-1].suite) != 0) {
            suite = suite_create(entry->suite);
            srunner_add_suite(runner, suite);
        }
        TCase *group = tcase_create(entry->test->name);
        tcase_set_timeout(group, TEST_TIMEOUT_S);
        tcase_add_unchecked_fixture(group, scratch_create, scratch_remove);
        tcase_add_checked_fixture(group, scratch_enter, run_deferred);
        tcase_add_loop_test(group, entry->test, 0, entry->runs);
        suite_add_tcase(suite, group);
    }
    check_set_max_msg_size(1 << 16);
    srunner_run_all(runner, CK_ENV);
    bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
