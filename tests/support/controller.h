/* A real periplusd, asked through the real periplusctl. A test that ends while it runs also checks
 * that it stops cleanly, which under the sanitizers means with no leak. */
#ifndef SUPPORT_CONTROLLER_H
#define SUPPORT_CONTROLLER_H

#include "support/process.h"

#include <jansson.h>

#define CONTROLLER_CONFIG "periplus.conf"

/* Where a test has several: the one that the rest of these mean. It is 0 at first. */
void controller_choose(int number);

/* Returns once it answers. `netns` is as for process_start(). */
void controller_start(const char *config, int netns);
void controller_write_config(const char *config);
/* Writes a new configuration, and reloads. */
struct outcome controller_reload(const char *config);
/* For a controller that is to end by itself. */
int controller_await_end(void);
int controller_stop(int signal);
pid_t controller_pid(void);
char *controller_log(void);
long controller_descriptors(void);
long controller_kb(void); /* resident */

struct outcome controller_ctl(const char *const *words);
#define ctl(...) controller_ctl(ARGV(__VA_ARGS__))
/* The JSON of a command that must succeed. It lasts as long as the test. */
json_t *controller_ask(const char *const *words);
#define ask(...) controller_ask(ARGV("--json", __VA_ARGS__))

/* The switch's entry in `switches`, or NULL. */
json_t *switch_row(const char *address);
long counter(const char *module, const char *name);
/* Switches, links and the end of the log: for the message of a failure. */
char *diagnosis(void);

/* Empty, or 0, if there is no such member. */
const char *text_at(const json_t *object, const char *key);
long number_at(const json_t *object, const char *key);

#define await(condition) eventually(PATIENCE_S, condition, "never: %s\n%s", #condition, diagnosis())
#define assert_that(condition)                                       \
    do {                                                             \
        if (!(condition))                                            \
            ck_abort_msg("not so: %s\n%s", #condition, diagnosis()); \
    } while (0)

#endif
