#include "daemon/crash_guard.h"

#include "base/log_output.h"
#include "host/running.h"
#include "host/storage.h"

#include <periplus/memory.h>

#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

#define RECORD "crash"

enum {
    RECORD_VERSION = 1,
    TICKS_PER_SECOND = 4,
    /* Someone may kill a hung controller before its time is up, so the suspect is noted early. */
    SUSPECT_TICKS = TICKS_PER_SECOND,
    SIGNAL_STACK_BYTES = 1 << 17,
};

static struct fatal_signal {
    int number;
    const char *how;
    struct sigaction before;
} fatal_signals[] = {
    {SIGSEGV, "crashed (segmentation fault)"},
    {SIGBUS, "crashed (bus error)"},
    {SIGFPE, "crashed (arithmetic error)"},
    {SIGILL, "crashed (illegal instruction)"},
    {SIGTRAP, "crashed (trap)"},
    {SIGABRT, "crashed (abort)"},
};

static char record_path[PATH_MAX], draft_path[PATH_MAX]; /* empty with no state-directory */
static atomic_uint timeout_s;
static atomic_bool over; /* the end has been reported, or is in good order */

/* From here to report(), all runs in a signal handler or beside a hung module: so it may neither
 * allocate nor take a lock. */

struct line {
    char text[512];
    size_t length;
};

static void put(struct line *line, const char *text)
{
    while (*text && line->length + 1 < sizeof line->text)
        line->text[line->length++] = *text++;
}

/* A module's name holds nothing that JSON would escape. */
static void write_record(const char *module, const char *how)
{
    struct line json = {0};
    int fd = *draft_path ? open(draft_path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600) : -1;

    if (fd < 0)
        return;
    put(&json, "{\"version\": 1, \"module\": \"");
    put(&json, module ? module : "");
    put(&json, "\", \"how\": \"");
    put(&json, how);
    put(&json, "\"}\n");
    if (write(fd, json.text, json.length) == (ssize_t)json.length && !fsync(fd))
        rename(draft_path, record_path);
    close(fd);
}

static void report(const char *how)
{
    const char *module = running_name();
    struct line line = {0};

    if (atomic_exchange(&over, true))
        return;
    write_record(module, how);
    put(&line, module ? "error: module " : "error: the controller");
    put(&line, module ? module : "");
    put(&line, " has ");
    put(&line, how);
    put(&line, "; the switches keep their flows\n");
    log_last_words(line.text);
}

/* The handler that was there before, a sanitizer's or the default, then does what it would have. A
 * fault that the kernel has found happens again when this returns. */
static void on_fatal_signal(int number, siginfo_t *info, void *context)
{
    (void)context;
    for (size_t i = 0; i < PP_COUNT(fatal_signals); i++) {
        if (fatal_signals[i].number != number)
            continue;
        report(fatal_signals[i].how);
        sigaction(number, &fatal_signals[i].before, NULL);
    }
    if (info->si_code <= 0 || number == SIGTRAP)
        raise(number);
}

static void on_exit_call(void)
{
    if (running_name())
        report("called exit()");
}

/* It counts ticks, not time, so a controller that was suspended is not taken for hung. */
static void *watch_for_hangs(void *unused)
{
    unsigned long last_call = 0;

    for (unsigned ticks = 0;; usleep(1000000 / TICKS_PER_SECOND)) {
        unsigned long call = running_call();
        bool stuck = call && call == last_call;
        if (!stuck && ticks >= SUSPECT_TICKS && !atomic_load(&over))
            unlink(record_path);
        ticks = stuck ? ticks + 1 : 0;
        last_call = call;
        if (ticks == SUSPECT_TICKS && !atomic_load(&over))
            write_record(running_name(), "hung");
        if (ticks >= atomic_load(&timeout_s) * TICKS_PER_SECOND) {
            report("hung");
            abort();
        }
    }
    return unused;
}

/* The thread takes no signal: libev expects them in the loop's. */
static void start_watcher(void)
{
    pthread_t thread;
    sigset_t all;
    sigset_t before;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int cause = pthread_create(&thread, NULL, watch_for_hangs, NULL);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (cause)
        log_warning("cannot start a thread: %s; a module that hangs will not be noticed",
                    strerror(cause));
    else
        pthread_detach(thread);
}

/* On a stack of their own, since the fault may be that the usual one has overflowed. */
static void catch_fatal_signals(void)
{
    static char stack[SIGNAL_STACK_BYTES];
    struct sigaction action = {.sa_sigaction = on_fatal_signal,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK};
    stack_t present;

    if (!sigaltstack(NULL, &present) && present.ss_flags & SS_DISABLE)
        sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    for (size_t i = 0; i < PP_COUNT(fatal_signals); i++)
        sigaction(fatal_signals[i].number, &action, &fatal_signals[i].before);
}

void crash_guard_set_timeout(unsigned seconds)
{
    atomic_store(&timeout_s, seconds);
}

void crash_guard_begin(void)
{
    char *path = storage_path(RECORD);

    if (path && snprintf(draft_path, sizeof draft_path, "%s.new", path) < PATH_MAX)
        snprintf(record_path, sizeof record_path, "%s", path);
    else
        *draft_path = '\0';
    free(path);
    catch_fatal_signals();
    atexit(on_exit_call);
    start_watcher();
}

void crash_guard_end(void)
{
    atomic_store(&over, true);
    unlink(record_path);
}

bool crash_guard_take_record(struct crash *crash)
{
    json_t *record = storage_load(RECORD, RECORD_VERSION);
    const char *module;
    const char *how;
    bool found = !json_unpack(record, "{s:s, s:s}", "module", &module, "how", &how);

    if (found) {
        snprintf(crash->module, sizeof crash->module, "%s", module);
        snprintf(crash->how, sizeof crash->how, "%s", how);
        storage_remove(RECORD);
    } else if (record) {
        storage_reject(RECORD, "it is damaged");
    }
    json_decref(record);
    return found;
}
