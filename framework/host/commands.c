#include "host/commands.h"

#include "base/buffer.h"
#include "host/counters.h"
#include "host/journal.h"
#include "host/notes.h"
#include "host/reports.h"
#include "host/running.h"

struct command {
    struct pp_module *self;
    char *name;
    pp_command_handler *handler;
};

static json_t *forget(struct switch_record *record, struct error *error)
{
    return switches_forget(record, error) ? json_pack("{s:s}", "forgotten", record->view.dotted)
                                          : NULL;
}

static const struct report {
    const char *name;
    json_t *(*make)(void);
    json_t *(*make_for_switch)(struct switch_record *record, struct error *error);
    bool yields; /* to a module's command of this name, which may be older than it */
} reports[] = {
    {"switches", report_switches},
    {"links", report_links},
    {"modules", report_modules},
    {"counters", counters_report},
    {"events", journal_report},
    {"flows", NULL, report_flows},
    {"missing", report_missing, .yields = true},
    {"neighbours", NULL, report_neighbours, .yields = true},
    {"forget", NULL, forget, .yields = true},
};

static PP_ARRAY(struct command) commands;

void commands_add(struct pp_module *self, const char *name, pp_command_handler *handler)
{
    pp_append(commands, (struct command){self, pp_duplicate_text(name), handler});
}

void commands_release(struct pp_module *self)
{
    for (size_t i = commands.count; i-- > 0;) {
        if (commands.items[i].self == self) {
            free(commands.items[i].name);
            pp_remove_at(commands, i);
        }
    }
}

static json_t *run_command(const struct command *command, const char *const *arguments,
                           size_t count, struct asker *asker, struct error *error)
{
    struct pp_reply *reply = reply_begin(command->self, asker);

    RUN_IN(command->self, command->handler(command->self, arguments, count, reply));
    return reply_collect(reply, error);
}

static json_t *run_report(const struct report *report, const char *const *arguments, size_t count,
                          struct error *error)
{
    error_set(error, "%s takes %s", report->name,
              report->make ? "no arguments" : "one switch's address or name");
    if (report->make)
        return count ? NULL : report->make();
    struct switch_record *record = count == 1 ? switches_called(arguments[0], error) : NULL;
    return record ? report->make_for_switch(record, error) : NULL;
}

static void explain_unknown(const char *name, struct error *error)
{
    struct buffer known = {0};
    for (size_t i = 0; i < PP_COUNT(reports); i++)
        buffer_printf(&known, "%s, ", reports[i].name);
    for (size_t i = 0; i < commands.count; i++)
        buffer_printf(&known, "%s, ", commands.items[i].name);
    error_set(error,
              "there is no command %.64s; with the modules now loaded there are %sreload, confirm "
              "and wait",
              name, buffer_text(&known));
    buffer_free(&known);
}

static const struct command *find_command(const char *name)
{
    for (size_t i = 0; i < commands.count; i++)
        if (!strcmp(commands.items[i].name, name))
            return &commands.items[i];
    return NULL;
}

bool commands_exist(const char *name)
{
    bool exists = find_command(name);
    for (size_t i = 0; i < PP_COUNT(reports); i++)
        exists |= !strcmp(reports[i].name, name);
    return exists;
}

json_t *commands_run(const char *name, const char *const *arguments, size_t count,
                     struct error *error)
{
    return commands_ask(name, arguments, count, NULL, error);
}

json_t *commands_ask(const char *name, const char *const *arguments, size_t count,
                     struct asker *asker, struct error *error)
{
    for (size_t i = 0; i < PP_COUNT(reports); i++)
        if (!strcmp(reports[i].name, name) && !(reports[i].yields && find_command(name)))
            return run_report(&reports[i], arguments, count, error);
    if (find_command(name))
        return run_command(find_command(name), arguments, count, asker, error);
    explain_unknown(name, error);
    return NULL;
}
